"""Names and helpers for the plain arrays that everything is made of."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Three of these add up without overflow: a cost, a bound on the rest, and one more arc.
INFINITY = 1 << 61
# "No node" or "no arc" in an unsigned 32-bit array.
NONE = 0xFFFFFFFF


def offsets(counts: Array) -> Array:
    """Where each group starts when groups of these sizes are laid end to end, and where the last ends."""
    first = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=first[1:])
    return first


def runs(starts: Array, counts: Array) -> Array:
    """The ranges start..start+count, laid end to end."""
    first = offsets(counts)
    return np.repeat(starts - first[:-1], counts) + np.arange(first[-1])


def inverse(permutation: Array) -> Array:
    places = np.empty_like(permutation)
    places[permutation] = np.arange(len(permutation), dtype=permutation.dtype)
    return places


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view
