"""A kernel's arguments, taken apart: their types, which choose the machine code, and the words that it is handed."""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

_NUMBERS = {bool: np.dtype(np.bool_), int: np.dtype(np.int64), float: np.dtype(np.float64)}


class ArrayKind(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int
    strided: bool  # whether it has gaps, or is not in rows


class TupleKind(NamedTuple):
    cls: type
    members: "tuple[Kind, ...]"


Kind = np.dtype[Any] | ArrayKind | TupleKind
Signature = tuple[Kind, ...]


def take_apart(arguments: tuple[Any, ...]) -> tuple[Signature, bytes]:
    """The words hold addresses, so whoever keeps them must keep the arguments too."""
    words: list[int] = []
    return tuple([_kind_of(argument, words) for argument in arguments]), struct.pack(f"{len(words)}q", *words)


def _kind_of(value: Any, words: list[int]) -> Kind:
    if isinstance(value, np.ndarray):
        strided = not value.flags.c_contiguous
        if not (value.flags.aligned and value.dtype.isnative):
            raise TypeError("A kernel takes only arrays that are aligned, and in the machine's byte order.")
        words += value.ctypes.data, *value.shape, *(value.strides if strided else ())
        return ArrayKind(value.dtype, value.ndim, strided)
    if isinstance(value, tuple):
        return TupleKind(type(value), tuple([_kind_of(member, words) for member in value]))
    dtype = value.dtype if isinstance(value, np.generic) else _NUMBERS[type(value)]
    words.append(value if type(value) is int else int.from_bytes(dtype.type(value).tobytes(), "little", signed=True))
    return dtype


def classes_in(signature: Signature) -> Iterator[type]:
    for kind in signature:
        if isinstance(kind, TupleKind):
            yield kind.cls
            yield from classes_in(kind.members)
