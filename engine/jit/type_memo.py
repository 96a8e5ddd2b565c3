"""Numba's type of a value, remembered. Working one out afresh takes a millisecond for a query's nest of arrays."""

from collections.abc import Hashable
from typing import Any

import numba
import numpy as np

_known: dict[Hashable, Any] = {}


def type_of(value: Any) -> Any:
    if known := getattr(value, "numba_type", None):
        return known
    outline = _outline(value)
    if outline not in _known:
        _known[outline] = numba.typeof(value)
    return _known[outline]


def _outline(value: Any) -> Any:
    """Equal for two values only if their types are."""
    if isinstance(value, tuple):
        return type(value), *map(_outline, value)
    if type(value) is float:
        return float
    if type(value) is np.ndarray:
        return value.dtype, value.dtype.isalignedstruct, value.ndim, value.flags.num
    return int if type(value) is int and value.bit_length() < 64 else numba.typeof(value)
