"""Turning a path with shortcuts back into roads."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array
from ..compiling import compiled_methods, inlined
from ..network.graph import Graph
from .method import Shortcuts
from .queries import Query
from .recorders import Recorder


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


@compiled_methods
class Unpacked(NamedTuple):
    """A query on a graph with shortcuts, whose paths come out as the network's own arcs."""

    packed: Query
    shortcuts: Shortcuts
    ends: ArcEnds
    packed_path: Array
    pending: Array  # a stack of second halves; a shortcut nests at most once for each node
    left_at: Array  # by node: where on the path it is left, or NONE

    @staticmethod
    def of(packed: Query, shortcuts: Shortcuts, ends: ArcEnds, node_count: int) -> "Unpacked":
        packed_path, pending = np.zeros(2 * node_count, np.uint32), np.zeros(2 * node_count, np.uint32)
        left_at = np.full(node_count if len(ends.tail) else 0, NONE, np.uint32)
        return Unpacked(packed, shortcuts, ends, packed_path, pending, left_at)

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        return self.packed.search(source, target, tally, recorder)

    def write_path(self, target: int, path: Array) -> int:
        first_shortcut, halves = self.shortcuts
        links = 0
        for packed_arc in self.packed_path[: self.packed.write_path(target, self.packed_path)]:
            self.pending[0] = packed_arc
            depth = 1
            while depth:
                depth -= 1
                arc = self.pending[depth]
                while arc >= first_shortcut:
                    self.pending[depth] = halves[arc - first_shortcut, 1]
                    depth += 1
                    arc = halves[arc - first_shortcut, 0]
                path[links] = arc
                links = _cut_cycle(self, path, links + 1) if len(self.left_at) else links + 1
        if len(self.left_at):
            for arc in path[:links]:
                self.left_at[self.ends.tail[arc]] = NONE
        return links

    def finish(self, tally: Array) -> None:
        self.packed.finish(tally)


@inlined
def _cut_cycle(query: Unpacked, path: Array, links: int) -> int:
    """Drop the cycle that the last arc closes, if any. Shortcuts can hide one that costs nothing."""
    tail, head = query.ends
    query.left_at[tail[path[links - 1]]] = links - 1
    cycle_start = query.left_at[head[path[links - 1]]]
    if cycle_start == NONE:
        return links
    for arc in path[cycle_start:links]:
        query.left_at[tail[arc]] = NONE
    return int(cycle_start)


def unpacking(
    graph: Graph, shortcuts: Shortcuts, new_query: Callable[[], Query], *, exact: bool = True
) -> Callable[[], Query]:
    """Make queries on a graph with shortcuts give paths of the network's own arcs."""
    ends = ArcEnds.of(graph, always=not exact)
    return lambda: Unpacked.of(new_query(), shortcuts, ends, graph.node_count)
