"""Numba's type of a value, remembered. Working one out afresh takes a millisecond for a query's nest of arrays."""

from collections.abc import Hashable
from typing import Any

import numba
import numpy as np

_known: dict[Hashable, Any] = {}


def type_of(value: Any) -> Any:
    key = outline(value)
    if key not in _known:
        _known[key] = numba.typeof(value)
    return _known[key]


def outline(value: Any) -> Any:
    """Equal for two values only if their types are, and quick to compare."""
    kind = type(value)
    if kind is np.ndarray:
        return value.dtype, value.dtype.isalignedstruct, value.ndim, value.flags.num
    if kind is float or (kind is int and value.bit_length() < 64):
        return kind
    if isinstance(value, tuple):
        return kind, *map(outline, value)
    return getattr(value, "outline", None) or numba.typeof(value)
