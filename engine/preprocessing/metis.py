"""Cuts and orders by METIS, where it is installed. It holds the GIL, so a window has another process run it."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..jit import helpers_in_use
from ..network.links import Links
from ..support import overhead, run_elsewhere
from ..support.arrays import Array, MaskArray, NodeArray
from .parallel import count_as_preparation, preparation_clock

_IMBALANCE = 150  # thousandths by which a half may be too large, for the sake of a smaller cut
_QUICK = 3000  # nodes


def is_installed() -> bool:
    return find_spec("pymetis") is not None


def run(work: Callable[[], Array], node_count: int) -> Array:
    if not helpers_in_use() or node_count <= _QUICK:
        return work()
    result, seconds = run_elsewhere(partial(_timed, work))
    count_as_preparation(seconds)
    return result


def upper_half(links: Links) -> MaskArray:
    pymetis = _library()
    options = pymetis.Options(ufactor=_IMBALANCE, seed=1)
    return np.asarray(pymetis.part_graph(2, _adjacency(links), recursive=True, options=options).vertex_part, bool)


def dissection_order(links: Links) -> NodeArray:
    pymetis = _library()
    if not len(links.head):
        return np.arange(links.node_count, dtype=np.uint32)
    order, _ = pymetis.nested_dissection(_adjacency(links), options=pymetis.Options(seed=1, nseps=4, ufactor=300))
    return np.asarray(order, np.uint32)


def _library() -> Any:
    with overhead():
        import pymetis
    return pymetis


def _adjacency(links: Links) -> Any:
    return _library().CSRAdjacency(links.first.astype(np.int32), links.head.astype(np.int32))


def _timed(work: Callable[[], Array]) -> tuple[Array, float]:
    started = preparation_clock()
    return work(), preparation_clock() - started
