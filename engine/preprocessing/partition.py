"""Dividing a graph into cells with few arcs between them, by cutting it in two again and again."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..jit.helpers import helpers_in_use
from ..network.graph import Adjacency, Graph
from ..support import report, run_elsewhere
from ..support.arrays import Array, MaskArray, NodeArray
from .parallel import count_as_preparation

_IMBALANCE = 150  # thousandths by which a half may be too large, for the sake of a smaller cut
_QUICK = 30_000  # nodes; above this, METIS holds the GIL long enough to be felt in a window
_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))


class Partitioner(NamedTuple):
    points: Array  # by node, for straight cuts; with none, METIS cuts

    @staticmethod
    def of(graph: Graph, method: str = "metis") -> "Partitioner":
        return Partitioner(np.stack(graph.coordinates(), axis=1) if method == "geometric" else np.empty((0, 2)))

    def codes(self, arcs: Adjacency, nodes: MaskArray, bits: int) -> Array:
        """A code of `bits` bits for each of these nodes, and 0 for the rest.

        The highest bit is the first cut, so cells nest: dropping low bits gives the cell above.
        """
        members = np.flatnonzero(nodes)
        inside, points = arcs.among(members), self.points[members] if len(self.points) else None
        work = partial(_cut_up, inside.tails(), inside.head, len(members), bits, points)
        codes = np.zeros(len(nodes), np.uint32)
        codes[members] = run_metis(work, len(members))
        return codes


def cut_count(cells: int, node_count: int) -> int:
    """How often to cut in two for so many cells; less often if they would not have a few nodes each."""
    return min(cells.bit_length() - 1, max(node_count.bit_length() - 2, 1))


def run_metis(work: Callable[[], tuple[Array, float]], node_count: int) -> Array:
    """`work` returns its result and the seconds it took."""
    if not helpers_in_use() or node_count <= _QUICK:
        return work()[0]
    result, seconds = run_elsewhere(work)
    count_as_preparation(seconds)
    return result


def undirected(tails: NodeArray, heads: NodeArray, count: int) -> Any:
    """A sparse matrix that has each arc in both directions."""
    from scipy.sparse import csr_array

    ends = np.concatenate([tails, heads]).astype(np.int32), np.concatenate([heads, tails]).astype(np.int32)
    return csr_array((np.ones(len(ends[0]), bool), ends), (count, count))


def _cut_up(tails: NodeArray, heads: NodeArray, count: int, bits: int, points: Array | None) -> tuple[Array, float]:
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
