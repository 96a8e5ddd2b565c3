"""Sorting arcs by their tails, in linear time."""

import numpy as np

from ..jit import kernel
from ..support.arrays import ArcArray, Array, CostArray, NodeArray, offsets, stable_order

MANY = 200_000  # arcs; for fewer, compiling would take longer than it saves
Columns = tuple[NodeArray, CostArray, ArcArray]


def by_tail(
    tails: NodeArray, heads: NodeArray, costs: CostArray, arcs: ArcArray, node_count: int
) -> tuple[Array, Columns]:
    """Where each node's begin, and the other columns in that order. The sort is stable."""
    tails, heads, arcs = (np.ascontiguousarray(each, np.uint32) for each in (tails, heads, arcs))
    costs = np.ascontiguousarray(costs, np.int64)
    if len(tails) < MANY:
        first, order = offsets(np.bincount(tails, minlength=node_count)), stable_order(tails)
        return first.astype(np.uint32), (heads[order], costs[order], arcs[order])
    # The kernel checks no bounds.
    assert tails.max() < node_count and len(tails) == len(heads) == len(costs) == len(arcs)
    first = np.zeros(node_count + 2, np.uint32)
    ordered = np.empty_like(heads), np.empty_like(costs), np.empty_like(arcs)
    _counting_sort(tails, heads, costs, arcs, first, *ordered)
    return first[:-1], ordered


def load_sorting() -> None:
    """Compile now what a large network would wait for."""
    nothing = np.zeros(MANY, np.uint32)
    by_tail(nothing, nothing, nothing, nothing, 1)


@kernel
def _counting_sort(
    tails: NodeArray,
    heads: NodeArray,
    costs: CostArray,
    arcs: ArcArray,
    first: Array,
    head: Array,
    cost: Array,
    arc: Array,
) -> None:
    """A node's next free place is kept in the entry after its own, which so ends as the next node's first."""
    for tail in tails:
        first[tail + 2] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for place in range(len(tails)):
        edge = first[tails[place] + 1]
        head[edge], cost[edge], arc[edge] = heads[place], costs[place], arcs[place]
        first[tails[place] + 1] += 1
