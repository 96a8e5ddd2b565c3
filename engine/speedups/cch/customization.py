"""Putting costs into the hierarchy. An edge costs the least of its own road and of its lower triangles."""

from typing import NamedTuple

import numpy as np

from ...arrays import INFINITY, Array, inverse
from ...compiling import inlined, kernel, uint64
from ...network.graph import Adjacency, Graph
from ...search.method import Preparation, Shortcuts
from ...workers import report
from ..ch import Hierarchy
from ..indexes import Index

_WORK_PER_CALL = 20_000_000
# The best way so far from the node in hand up to a neighbour, and down from there; each with its two halves.
BEST = np.dtype([("up", "i8"), ("down", "i8"), ("up_halves", "u4", 2), ("down_halves", "u4", 2)])


class Below(NamedTuple):
    """The edges that come up to each node."""

    first: Array
    slots: Array
    nodes: Array


@inlined
def _take_roads(roads: Adjacency, node: int, rank: Array, best: Array, upward: bool) -> None:
    """Entries of lower neighbours are written too, and never read."""
    for slot in range(roads.first[node], roads.first[node + 1]):
        way = best[rank[roads.head[slot]]]
        if upward:
            way["up"], way["up_halves"][0] = roads.cost[slot], roads.arc[slot]
        else:
            way["down"], way["down_halves"][0] = roads.cost[slot], roads.arc[slot]


@kernel
def _customize(
    roads: tuple[Adjacency, Adjacency],
    order: Array,
    rank: Array,
    up: Adjacency,
    down: Adjacency,
    below: Below,
    shortcuts: Shortcuts,
    best: Array,
    begin: int,
    made: int,
) -> tuple[int, int]:
    """From the node `begin` upwards, for a while. Returns the next node, and the number of shortcuts made."""
    work, road = 0, shortcuts.first_number + len(shortcuts.halves)  # a second half that marks a plain road
    for node in range(begin, len(order)):
        if work > _WORK_PER_CALL:
            return node, made
        for slot in range(up.first[node], up.first[node + 1]):
            way = best[up.head[slot]]
            way["up"] = way["down"] = INFINITY
            way["up_halves"][0] = way["down_halves"][0] = 0
            way["up_halves"][1] = way["down_halves"][1] = road
        _take_roads(roads[0], order[node], rank, best, True)
        _take_roads(roads[1], order[node], rank, best, False)
        for place in range(below.first[node], below.first[node + 1]):
            side, end = uint64(below.slots[place]), uint64(up.first[below.nodes[place] + 1])
            to_lower, from_lower = down.cost[side], up.cost[side]
            work += int(end - side)
            for other in range(side + uint64(1), end):
                way = best[up.head[other]]
                if to_lower + up.cost[other] < way["up"]:
                    way["up"] = to_lower + up.cost[other]
                    way["up_halves"][0], way["up_halves"][1] = down.arc[side], up.arc[other]
                if down.cost[other] + from_lower < way["down"]:
                    way["down"] = down.cost[other] + from_lower
                    way["down_halves"][0], way["down_halves"][1] = down.arc[other], up.arc[side]
        for slot in range(up.first[node], up.first[node + 1]):
            way = best[up.head[slot]]
            made = _settle_edge(up, slot, way["up"], way["up_halves"][0], way["up_halves"][1], road, shortcuts, made)
            made = _settle_edge(
                down, slot, way["down"], way["down_halves"][0], way["down_halves"][1], road, shortcuts, made
            )
    return len(order), made


@inlined
def _settle_edge(
    arcs: Adjacency, slot: int, cost: int, one: int, other: int, road: int, shortcuts: Shortcuts, made: int
) -> int:
    arcs.cost[slot], arcs.arc[slot] = cost, one if other == road else shortcuts.first_number + made
    shortcuts.halves[made, 0], shortcuts.halves[made, 1] = one, other
    return made + (other != road)


def customized(graph: Graph, topology: Index) -> Hierarchy:
    order, first, heads = topology["order"], topology["first"], topology["heads"]
    up, down = (Adjacency(first, heads, np.empty(len(heads), np.int64), np.empty_like(heads)) for _ in range(2))
    below = Below(topology["first_below"], topology["slots_below"], topology["nodes_below"])
    shortcuts = Shortcuts(graph.arc_count, np.empty((2 * len(heads) + 1, 2), np.uint32))
    fixed = (
        (graph.forward, graph.backward),
        order,
        inverse(order),
        up,
        down,
        below,
        shortcuts,
        np.empty(len(order), BEST),
    )
    node = made = 0
    while node < len(order):
        report("Customizing", node / len(order))
        node, made = _customize(*fixed, node, made)
    return Hierarchy(
        graph,
        up,
        down,
        order,
        np.arange(len(order), dtype=np.uint32),
        shortcuts._replace(halves=shortcuts.halves[:made]),
        Preparation(0, 0, True),
    )
