"""Putting costs into the hierarchy. An edge costs the least of its own road and of its lower triangles."""

from typing import NamedTuple

import numpy as np

from ...arrays import INFINITY, Array
from ...compiling import inlined, int64, kernel, pick, uint32, uint64
from ...network.graph import Adjacency, Graph
from ...search.method import Preparation, Shortcuts
from ...workers import report
from ..ch import Hierarchy
from ..indexes import Index

_WORK_PER_CALL = 20_000_000
# The best way so far from the node in hand up to a neighbour, and down from there. Each goes by a road, whose number
# it holds; or by a lower triangle, for which its two halves hold 1 + the slot of the near side, and the far side's.
BEST = np.dtype([("up", "i8"), ("down", "i8"), ("up_by", "u8"), ("down_by", "u8")])
_HALF, _ONE = uint64(32), uint64(1)


class Below(NamedTuple):
    """The edges that come up to each node: their slots, and where the slots of their lower nodes end."""

    first: Array
    slots: Array
    ends: Array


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
    work, (out, into) = 0, roads
    for node in range(uint64(begin), uint64(len(order))):
        if work > _WORK_PER_CALL:
            return int64(node), made
        for slot in range(up.first[node], up.first[node + _ONE]):
            way = best[up.head[slot]]
            way["up"], way["down"], way["up_by"], way["down_by"] = INFINITY, INFINITY, 0, 0
        # The entries of lower neighbours are written too, and never read.
        for slot in range(out.first[order[node]], out.first[order[node] + _ONE]):
            way = best[rank[out.head[slot]]]
            way["up"], way["up_by"] = out.cost[slot], out.arc[slot]
        for slot in range(into.first[order[node]], into.first[order[node] + _ONE]):
            way = best[rank[into.head[slot]]]
            way["down"], way["down_by"] = into.cost[slot], into.arc[slot]
        for place in range(below.first[node], below.first[node + _ONE]):
            near, end = uint64(below.slots[place]), uint64(below.ends[place])
            to_lower, from_lower = down.cost[near], up.cost[near]
            work += int64(end - near)
            for far in range(near + _ONE, end):
                way, by = best[up.head[far]], (near + _ONE) << _HALF | far
                rising, falling = to_lower + up.cost[far], down.cost[far] + from_lower
                way["up_by"], way["up"] = pick(rising < way["up"], by, way["up_by"]), min(rising, way["up"])
                way["down_by"], way["down"] = pick(falling < way["down"], by, way["down_by"]), min(falling, way["down"])
        for slot in range(up.first[node], up.first[node + _ONE]):
            way = best[up.head[slot]]
            up.cost[slot], down.cost[slot] = way["up"], way["down"]
            made = _name_edge(up, down, slot, way["up_by"], 0, shortcuts, made)
            made = _name_edge(down, up, slot, way["down_by"], 1, shortcuts, made)
    return len(order), made


@inlined
def _name_edge(
    arcs: Adjacency, opposite: Adjacency, slot: int, by: int, near_half: int, shortcuts: Shortcuts, made: int
) -> int:
    """Give it its road's number, or that of a new shortcut."""
    if not by >> _HALF:
        arcs.arc[slot] = by
        return made
    halves = shortcuts.halves[uint64(made)]
    halves[near_half], halves[1 - near_half] = opposite.arc[(by >> _HALF) - _ONE], arcs.arc[uint32(by)]
    arcs.arc[slot] = shortcuts.first_number + made
    return made + 1


def customized(graph: Graph, topology: Index) -> Hierarchy:
    order, first, heads = topology["order"], topology["first"], topology["heads"]
    up, down = (Adjacency(first, heads, np.empty(len(heads), np.int64), np.empty_like(heads)) for _ in range(2))
    below = Below(topology["first_below"], topology["slots_below"], topology["ends_below"])
    shortcuts = Shortcuts(graph.arc_count, np.empty((2 * len(heads), 2), np.uint32))
    fixed = (
        (graph.forward, graph.backward),
        order,
        topology["rank"],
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
