"""A label-correcting search: nodes are scanned first in, first out, and again whenever their label improves."""

from typing import NamedTuple

import numpy as np

from ..jit import compiled_methods, subroutine, uint32
from ..network.graph import FORWARD, Adjacency
from ..support.arrays import INFINITY, NONE, ArcArray, Array, NodeArray
from .goals import Target
from .labels import Labels
from .loop import finish, reverse, settle_next, start, write_tree_path
from .queries import NEGATIVE_CYCLE
from .queues import QueueKind
from .queues.base import length
from .queues.linear import FirstInFirstOut
from .state import SearchState, new_search_state
from .trace import Recorder

_FIFO = QueueKind(FirstInFirstOut.empty, rescans=True)
_BELOW_ANY_PATH = -INFINITY // 2


@compiled_methods
class LabelCorrecting(NamedTuple):
    state: SearchState
    walked: Array  # by node, for finding a cycle
    on_cycle: NodeArray  # one node, or NONE

    @staticmethod
    def of(arcs: Adjacency) -> "LabelCorrecting":
        state = new_search_state(FORWARD, arcs, queue=_FIFO)
        return LabelCorrecting(state, np.zeros(len(arcs.first), np.uint32), np.zeros(1, np.uint32))

    def search(self, source: int, target: int, counters: Array, recorder: Recorder) -> int:
        state, counts = self.state, counters[0]
        start(state, source, target, recorder)
        counts["max_queue"], self.on_cycle[0] = 1, NONE
        scans_to_next_look = 1
        while length(state.queue) and not counts["stop"]:
            upcoming = state.queue.upcoming()  # type: ignore[attr-defined]
            # A cycle among the parents is a negative one, and one appears if there is any. Looking only
            # once for each pass over the labelled nodes adds a constant to each scan.
            if not scans_to_next_look or state.labels.cost[upcoming] < _BELOW_ANY_PATH:
                self.on_cycle[0] = _node_on_cycle(state.labels, self.walked)
                if self.on_cycle[0] != NONE:
                    return NEGATIVE_CYCLE
                scans_to_next_look = 4 * state.labels.reached_count[0]
            scans_to_next_look -= 1
            settle_next(state, Target(uint32(NONE)), counters, recorder)
            counts["max_queue"] = max(counts["max_queue"], length(state.queue))
        # A search that is stopped may leave a cycle behind, along which no path could be written.
        return INFINITY if target == NONE or counts["stop"] else int(state.labels.cost[target])

    def write_path(self, target: int, path: ArcArray) -> int:
        labels, node, links = self.state.labels, self.on_cycle[0], 0
        if node == NONE:
            links = write_tree_path(self.state, target, path, 0)
        while node != NONE and (not links or node != self.on_cycle[0]):
            path[links] = self.state.graph.arc[labels.edge[node]]
            node, links = labels.parent[node], links + 1
        reverse(path, links)
        return links

    def finish(self, counters: Array) -> None:
        finish(self.state, counters)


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
