"""Dividing a graph into cells with few arcs between them, by cutting it in two again and again."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .. import cache
from ..arrays import Array
from ..compiling.helpers import helpers_in_use
from ..network.graph import Adjacency, Graph
from ..processes import run_elsewhere
from ..workers import report
from .indexes import count_as_preparation

_IMBALANCE = 150  # thousandths by which a half may be too large, for the sake of a smaller cut
_QUICK = 30_000  # nodes; above this, METIS holds the GIL long enough to be felt in a window
_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))


def partition(graph: Graph, arcs: Adjacency, nodes: Array, bits: int, method: str = "metis") -> Array:
    """A code of `bits` bits for each of the nodes in the mask, and 0 for the rest.

    The highest bit is the first cut, so cells nest: dropping low bits gives the cell above.
    """
    members = np.flatnonzero(nodes)
    inside = arcs.among(members)
    points = (
        np.stack([graph.x[members], graph.y[members]], axis=1)
        if method == "geometric" and graph.x is not None and graph.y is not None
        else None
    )
    work = partial(_cut_up, inside.tails(), inside.head, len(members), bits, points)
    codes = np.zeros(len(nodes), np.uint32)
    codes[members] = run_metis(work, len(members))
    return codes


def run_metis(work: Callable[[], tuple[Array, float]], node_count: int) -> Array:
    """`work` returns its result and the seconds it took."""
    if not helpers_in_use() or node_count <= _QUICK:
        return work()[0]
    result, seconds = run_elsewhere(work)
    count_as_preparation(seconds)
    return result


def undirected(tails: Array, heads: Array, count: int) -> Any:
    """A sparse matrix that has each arc in both directions."""
    from scipy.sparse import csr_array

    ends = np.concatenate([tails, heads]).astype(np.int32), np.concatenate([heads, tails]).astype(np.int32)
    return csr_array((np.ones(len(ends[0]), bool), ends), (count, count))


def partition_name(graph: Graph, method: str) -> str:
    """What a partition depends on besides the graph's arcs, for the name of an index."""
    return (
        cache.digest(graph.x, graph.y)
        if method == "geometric" and graph.x is not None and graph.y is not None
        else method
    )


def _cut_up(tails: Array, heads: Array, count: int, bits: int, points: Array | None) -> tuple[Array, float]:
    started = time.thread_time()
    codes = np.zeros(count, np.uint32)
    cells = [(np.arange(count), undirected(tails, heads, count))] if count else []
    for bit in reversed(range(bits)):
        halves = []
        for members, links in cells:
            report("Partitioning", 1 - (bit + 1) / bits)
            if len(members) > 1:
                upper = _metis(links) if points is None else _straight_cut(links, points[members])
                codes[members[upper]] |= 1 << bit
                halves += [(members[half], links[half][:, half]) for half in (upper, ~upper) if bit]
        cells = halves
    return codes, time.thread_time() - started


def _metis(links: Any) -> Array:
    import pymetis

    adjacency = pymetis.CSRAdjacency(links.indptr, links.indices)
    options = pymetis.Options(ufactor=_IMBALANCE, seed=1)
    return np.asarray(pymetis.part_graph(2, adjacency, recursive=True, options=options).vertex_part, bool)


def _straight_cut(links: Any, points: Array) -> Array:
    """Through the median, in whichever of four directions cuts the fewest arcs."""
    tails, heads = links.nonzero()
    cuts = []
    for direction in _DIRECTIONS:
        upper = np.zeros(len(points), bool)
        upper[np.argsort(points @ direction, kind="stable")[len(points) // 2 :]] = True
        cuts.append(upper)
    return min(cuts, key=lambda upper: int(np.count_nonzero(upper[tails] != upper[heads])))
