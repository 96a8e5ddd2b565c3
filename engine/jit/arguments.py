"""A kernel's arguments, taken apart: their kinds, which choose the machine code, and the words that it is handed."""

import ctypes
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

# A number's kind is its dtype. The others are plain tuples, which are quick to make:
# (np.ndarray, dtype, dimensions, whether it needs strides), or a tuple's class and the kinds of its members.
Kind = Any
Signature = tuple[Kind, ...]

_NUMBERS = {bool: np.dtype(np.bool_), int: np.dtype(np.int64), float: np.dtype(np.float64)}
# NumPy's C interface has an array's address right after the object's head. `array.ctypes` takes ten times as long.
_word_at, _HEAD = ctypes.c_int64.from_address, object.__basicsize__


def take_apart(arguments: tuple[Any, ...]) -> tuple[Signature, bytes]:
    """The words hold addresses, so whoever keeps them must keep the arguments too."""
    words: list[int] = []
    return tuple([_kind_of(argument, words) for argument in arguments]), struct.pack(f"{len(words)}q", *words)


def _kind_of(value: Any, words: list[int]) -> Kind:
    if isinstance(value, np.ndarray):
        flags, dtype = value.flags, value.dtype
        if not (flags.aligned and dtype.isnative):
            raise TypeError("A kernel takes only arrays that are aligned, and in the machine's byte order.")
        words.append(_word_at(id(value) + _HEAD).value)
        words += value.shape if flags.c_contiguous else value.shape + value.strides
        return np.ndarray, dtype, value.ndim, not flags.c_contiguous
    if isinstance(value, tuple):
        return type(value), *[_kind_of(member, words) for member in value]
    dtype = value.dtype if isinstance(value, np.generic) else _NUMBERS[type(value)]
    words.append(value if type(value) is int else int.from_bytes(dtype.type(value).tobytes(), "little", signed=True))
    return dtype


def classes_in(signature: Signature) -> Iterator[type]:
    for kind in signature:
        if isinstance(kind, tuple) and kind[0] is not np.ndarray:
            yield kind[0]
            yield from classes_in(kind[1:])
