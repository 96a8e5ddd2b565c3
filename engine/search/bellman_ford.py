"""Bellman-Ford with a first-in, first-out queue: nodes are scanned again whenever their label improves."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import compiled_methods, subroutine, uint32
from ..network.graph import Adjacency, Graph
from ..queues import Kind
from ..queues.base import length
from ..queues.linear import FirstInFirstOut
from .goals import Target
from .labels import Labels
from .loop import Front, finish, new_front, reverse, settle_next, start, write_tree_path
from .method import Method
from .queries import NEGATIVE_CYCLE
from .recorders import FORWARD, Recorder

_FIFO = Kind(FirstInFirstOut.empty, "", rescans=True)
_BELOW_ANY_PATH = -INFINITY // 2


@compiled_methods
class LabelCorrecting(NamedTuple):
    front: Front
    walked: Array  # by node, for finding a cycle
    on_cycle: Array  # one node, or NONE

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        front, counts = self.front, tally[0]
        start(front, source, target, recorder)
        counts["max_queue"], self.on_cycle[0] = 1, NONE
        scans_to_next_look = 1
        while length(front.queue) and not counts["stop"]:
            upcoming = front.queue.upcoming()  # type: ignore[attr-defined]
            # A cycle among the parents is a negative one, and one appears if there is any. Looking only
            # once for each pass over the labelled nodes adds a constant to each scan.
            if not scans_to_next_look or front.labels.cost[upcoming] < _BELOW_ANY_PATH:
                self.on_cycle[0] = _node_on_cycle(front.labels, self.walked)
                if self.on_cycle[0] != NONE:
                    return NEGATIVE_CYCLE
                scans_to_next_look = 4 * front.labels.reached_count[0]
            scans_to_next_look -= 1
            settle_next(front, Target(uint32(NONE)), tally, recorder)
            counts["max_queue"] = max(counts["max_queue"], length(front.queue))
        # A search that is stopped may leave a cycle behind, along which no path could be written.
        return INFINITY if target == NONE or counts["stop"] else int(front.labels.cost[target])

    def write_path(self, target: int, path: Array) -> int:
        labels, node, links = self.front.labels, self.on_cycle[0], 0
        if node == NONE:
            links = write_tree_path(self.front, target, path, 0)
        while node != NONE and (not links or node != self.on_cycle[0]):
            path[links] = self.front.graph.arc[labels.slot[node]]
            node, links = labels.parent[node], links + 1
        reverse(path, links)
        return links

    def finish(self, tally: Array) -> None:
        finish(self.front, tally)


@subroutine
def _node_on_cycle(labels: Labels, walked: Array) -> int:
    reached = labels.reached[: labels.reached_count[0]]
    for node in reached:
        walked[node] = NONE
    for first in reached:
        node = first
        while node != NONE and walked[node] == NONE:
            walked[node] = first
            node = labels.parent[node]
        if node != NONE and walked[node] == first:
            return int(node)
    return uint32(NONE)


def new_query(arcs: Adjacency) -> LabelCorrecting:
    return LabelCorrecting(
        new_front(FORWARD, arcs, queue=_FIFO), np.zeros(len(arcs.first), np.uint32), np.zeros(1, np.uint32)
    )


def set_up(graph: Graph, use_cache: bool) -> Method:
    new = partial(new_query, graph.forward)
    return Method(graph.numbering, new, rescans=True, new_tree_query=new)
