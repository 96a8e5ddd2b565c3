"""Connected components, and what can be reached from where."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..jit import helpers_in_use
from ..support import overhead, run_elsewhere
from ..support.arrays import Array, MaskArray, NodeArray, inverse

_TINY = 64  # nodes; importing SciPy would take far longer than the work
_MANY_ARCS = 1_500_000


def connected_components(tails: NodeArray, heads: NodeArray, node_count: int, *, strong: bool) -> Array:
    """Each node's component, numbered from the largest, and then by first node.

    In a strong component every node can reach every other.
    """
    if node_count <= _TINY:
        labels = _by_squaring(tails, heads, node_count, strong)
    else:
        labels = _without_a_hold(partial(_by_scipy, tails, heads, node_count, strong), len(tails))
    return np.asarray(inverse(np.argsort(-np.bincount(labels), kind="stable").astype(np.int32))[labels])


def reachable(tails: NodeArray, heads: NodeArray, node_count: int, root: int) -> MaskArray:
    return _without_a_hold(partial(_reached_by_scipy, tails, heads, node_count, root), len(tails))


def distances_from(roots: NodeArray, tails: NodeArray, heads: NodeArray, costs: Array, node_count: int) -> Array:
    """Return each node's distance from the nearest root. The costs of parallel arcs are added up."""
    arcs = _matrix(tails, heads, node_count, costs)
    return np.asarray(_sparse().csgraph.dijkstra(arcs, indices=roots, min_only=True))


def _without_a_hold(work: Callable[[], Array], arc_count: int) -> Array:
    """SciPy keeps the GIL, which on so many arcs would make a window stutter."""
    return run_elsewhere(work) if arc_count > _MANY_ARCS and helpers_in_use() else work()


def _by_squaring(tails: NodeArray, heads: NodeArray, node_count: int, strong: bool) -> Array:
    reaches = np.eye(node_count, dtype=bool)
    reaches[tails, heads] = True
    reaches |= False if strong else reaches.T
    for _ in range(node_count.bit_length()):
        reaches = reaches @ reaches
    return np.asarray((reaches & reaches.T).argmax(axis=1))


def _by_scipy(tails: NodeArray, heads: NodeArray, node_count: int, strong: bool) -> Array:
    arcs = _matrix(tails, heads, node_count)
    count, components = _sparse().csgraph.connected_components(arcs, connection="strong" if strong else "weak")
    first = np.full(count, node_count)
    np.minimum.at(first, components, np.arange(node_count))
    return np.asarray(inverse(np.argsort(first).astype(np.int32))[components])


def _reached_by_scipy(tails: NodeArray, heads: NodeArray, node_count: int, root: int) -> MaskArray:
    reached, arcs = np.zeros(node_count, np.bool_), _matrix(tails, heads, node_count)
    reached[_sparse().csgraph.breadth_first_order(arcs, root, return_predecessors=False)] = True
    return reached


def _matrix(tails: NodeArray, heads: NodeArray, node_count: int, costs: Array | None = None) -> Any:
    values = np.ones(len(tails), bool) if costs is None else costs
    return _sparse().csr_array((values, (tails.astype(np.int32), heads.astype(np.int32))), (node_count,) * 2)


def _sparse() -> Any:
    """Import SciPy, which takes long enough to spoil the timing of whichever index needs it first."""
    with overhead():
        import scipy.sparse.csgraph
    return scipy.sparse
