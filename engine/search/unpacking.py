"""Turning a path with shortcuts back into roads."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array
from ..compiling import compiled_methods, inlined, kernel, uint64
from ..network.graph import Graph
from .method import Shortcuts
from .queries import Query
from .recorders import Recorder

_LONG, _TOO_LONG = 16, 4096  # hops
_SPELLED_PER_ARC = 8


class ArcEnds(NamedTuple):
    """Tail and head by arc. Left empty if no arc is free, since then no shortest walk has a cycle."""

    tail: Array
    head: Array

    @staticmethod
    def of(graph: Graph, *, always: bool = False) -> "ArcEnds":
        """`always` is for searches whose walks may not be shortest."""
        arcs = graph.forward
        if arcs.cost.all() and not always:
            return ArcEnds(np.empty(0, np.uint32), np.empty(0, np.uint32))
        ends = ArcEnds(np.zeros(graph.arc_count, np.uint32), np.zeros(graph.arc_count, np.uint32))
        ends.tail[arcs.arc], ends.head[arcs.arc] = arcs.tails(), arcs.head
        return ends


class Spellings(NamedTuple):
    """Like Shortcuts; but long ones may be spelled out, which spares a wait for memory at every level.

    Their halves are NONE and a place in `roads`, which holds their number of arcs and then those.
    """

    first_number: int
    halves: Array
    roads: Array

    @staticmethod
    def of(shortcuts: Shortcuts) -> "Spellings":
        """The latest shortcuts are the most used, so they are spelled out first, as far as the room goes."""
        hops = np.ones(shortcuts.first_number + len(shortcuts.halves), np.int64)
        _count_hops(shortcuts, hops)
        hops = hops[shortcuts.first_number :]
        sizes = np.where((hops >= _LONG) & (hops < _TOO_LONG), hops + 1, 0)
        sizes[np.cumsum(sizes[::-1])[::-1] > _SPELLED_PER_ARC * shortcuts.first_number] = 0
        spellings = Spellings(shortcuts.first_number, shortcuts.halves.copy(), np.empty(sizes.sum(), np.uint32))
        _spell(spellings, np.flatnonzero(sizes), np.empty(_TOO_LONG, np.uint32))
        return spellings


@kernel
def _count_hops(shortcuts: Shortcuts, hops: Array) -> None:
    for place in range(len(shortcuts.halves)):
        both = hops[shortcuts.halves[place, 0]] + hops[shortcuts.halves[place, 1]]
        hops[shortcuts.first_number + place] = min(both, _TOO_LONG)


@kernel
def _spell(spellings: Spellings, chosen: Array, pending: Array) -> None:
    place, none = 0, pending[:0]
    for shortcut in chosen:
        end = _write_roads(
            spellings, spellings.first_number + shortcut, pending, spellings.roads, place + 1, ArcEnds(none, none), none
        )
        spellings.roads[place] = end - place - 1
        spellings.halves[shortcut, 0], spellings.halves[shortcut, 1] = NONE, place
        place = end


@compiled_methods
class Unpacked(NamedTuple):
    """A query on a graph with shortcuts, whose paths come out as the network's own arcs."""

    packed: Query
    spellings: Spellings
    ends: ArcEnds
    packed_path: Array
    pending: Array  # a stack of second halves; a shortcut nests at most once for each node
    left_at: Array  # by node: where on the path it is left, or NONE

    @staticmethod
    def of(packed: Query, spellings: Spellings, ends: ArcEnds, node_count: int) -> "Unpacked":
        packed_path, pending = np.zeros(2 * node_count, np.uint32), np.zeros(2 * node_count, np.uint32)
        left_at = np.full(node_count if len(ends.tail) else 0, NONE, np.uint32)
        return Unpacked(packed, spellings, ends, packed_path, pending, left_at)

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        return self.packed.search(source, target, tally, recorder)

    def write_path(self, target: int, path: Array) -> int:
        links = 0
        for arc in self.packed_path[: self.packed.write_path(target, self.packed_path)]:
            links = _write_roads(self.spellings, arc, self.pending, path, links, self.ends, self.left_at)
        if len(self.left_at):
            for arc in path[:links]:
                self.left_at[self.ends.tail[arc]] = NONE
        return links

    def finish(self, tally: Array) -> None:
        self.packed.finish(tally)


@inlined
def _write_roads(
    spellings: Spellings, packed_arc: int, pending: Array, path: Array, links: int, ends: ArcEnds, left_at: Array
) -> int:
    first_shortcut, halves, roads = spellings
    pending[0], depth = packed_arc, 1
    while depth:
        depth -= 1
        arc = pending[depth]
        while first_shortcut <= arc < NONE:
            pending[depth] = halves[arc - first_shortcut, 1]
            depth += 1
            arc = halves[arc - first_shortcut, 0]
        if arc != NONE:
            path[links] = arc
            links = _cut_cycle(ends, left_at, path, links + 1) if len(left_at) else links + 1
            continue
        depth -= 1
        for place in range(
            uint64(pending[depth]) + uint64(1), uint64(pending[depth]) + uint64(roads[pending[depth]]) + uint64(1)
        ):
            path[uint64(links)] = roads[place]
            links = _cut_cycle(ends, left_at, path, links + 1) if len(left_at) else links + 1
    return links


@inlined
def _cut_cycle(ends: ArcEnds, left_at: Array, path: Array, links: int) -> int:
    """Drop the cycle that the last arc closes, if any. Shortcuts can hide one that costs nothing."""
    left_at[ends.tail[path[links - 1]]] = links - 1
    cycle_start = left_at[ends.head[path[links - 1]]]
    if cycle_start == NONE:
        return links
    for arc in path[cycle_start:links]:
        left_at[ends.tail[arc]] = NONE
    return int(cycle_start)


def unpacking(
    graph: Graph, shortcuts: Shortcuts | Spellings, new_query: Callable[[], Query], *, exact: bool = True
) -> Callable[[], Query]:
    """Make queries on a graph with shortcuts give paths of the network's own arcs."""
    ends = ArcEnds.of(graph, always=not exact)
    spellings = shortcuts if isinstance(shortcuts, Spellings) else Spellings(*shortcuts, np.empty(0, np.uint32))
    return lambda: Unpacked.of(new_query(), spellings, ends, graph.node_count)
