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


def connected_components(
    tails: NodeArray, heads: NodeArray, node_count: int, *, strong: bool, scipy_above: int = _TINY
) -> Array:
    """Each node's component, numbered from the largest, and then by first node.

    In a strong component every node can reach every other. SciPy is used only above this many nodes.
    """
    if node_count <= scipy_above:
        ends = (tails, heads) if strong else (np.append(tails, heads), np.append(heads, tails))
        labels = _by_kosaraju(*ends, node_count)
    else:
        labels = _without_a_hold(partial(_by_scipy, tails, heads, node_count, strong), len(tails))
    first = np.full(int(labels.max(initial=-1)) + 1, node_count)
    np.minimum.at(first, labels, np.arange(node_count))
    return np.asarray(inverse(np.lexsort((first, -np.bincount(labels))).astype(np.int32))[labels])


def reachable(tails: NodeArray, heads: NodeArray, node_count: int, root: int) -> MaskArray:
    return _without_a_hold(partial(_reached_by_scipy, tails, heads, node_count, root), len(tails))


def _without_a_hold(work: Callable[[], Array], arc_count: int) -> Array:
    """SciPy keeps the GIL, which on so many arcs would make a window stutter."""
    return run_elsewhere(work) if arc_count > _MANY_ARCS and helpers_in_use() else work()


def neighbours_of(tails: NodeArray, heads: NodeArray, node_count: int) -> list[list[int]]:
    """Return the heads of each node's arcs."""
    neighbours: list[list[int]] = [[] for _ in range(node_count)]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        neighbours[tail].append(head)
    return neighbours


def _by_kosaraju(tails: NodeArray, heads: NodeArray, node_count: int) -> Array:
    """Search depth first, and then backwards from the nodes that were finished last."""
    onward, seen, finished = neighbours_of(tails, heads, node_count), [False] * node_count, []
    waiting = list(range(node_count))  # ~node stands for the end of the search from that node
    while waiting:
        if (node := waiting.pop()) < 0:
            finished.append(~node)
        elif not seen[node]:
            seen[node] = True
            waiting += ~node, *onward[node]
    backward, labels = neighbours_of(heads, tails, node_count), [-1] * node_count
    for root in reversed(finished):
        waiting = [root]
        while waiting:
            if labels[node := waiting.pop()] < 0:
                labels[node] = root
                waiting += backward[node]
    return np.array(labels, np.int64)


def _by_scipy(tails: NodeArray, heads: NodeArray, node_count: int, strong: bool) -> Array:
    arcs = _matrix(tails, heads, node_count)
    return np.asarray(_sparse().csgraph.connected_components(arcs, connection="strong" if strong else "weak")[1])


def _reached_by_scipy(tails: NodeArray, heads: NodeArray, node_count: int, root: int) -> MaskArray:
    reached, arcs = np.zeros(node_count, np.bool_), _matrix(tails, heads, node_count)
    reached[_sparse().csgraph.breadth_first_order(arcs, root, return_predecessors=False)] = True
    return reached


def _matrix(tails: NodeArray, heads: NodeArray, node_count: int) -> Any:
    values = np.ones(len(tails), bool)
    return _sparse().csr_array((values, (tails.astype(np.int32), heads.astype(np.int32))), (node_count,) * 2)


def _sparse() -> Any:
    """Import SciPy, which takes long enough to spoil the timing of whichever index needs it first."""
    with overhead():
        import scipy.sparse.csgraph
    return scipy.sparse
