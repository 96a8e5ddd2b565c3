"""Whole searches from a source to a target, built from the one step. Each is a thread's workspace."""

from typing import NamedTuple, Protocol

import numpy as np

from ..jit import compiled_methods, inlined, uint32
from ..network.graph import BACKWARD, FORWARD
from ..support.arrays import INFINITY, NONE, ArcArray, Array
from .goals import MEETING, Meeting, Target
from .loop import finish, reverse, settle_next, start, write_tree_path
from .queues.base import length
from .state import SearchState
from .trace import Recorder

NEGATIVE_CYCLE = -INFINITY


class Query(Protocol):
    def search(self, source: int, target: int, counters: Array, recorder: Recorder) -> int:
        """The integer cost of the route found; or INFINITY, or NEGATIVE_CYCLE."""

    def write_path(self, target: int, path: ArcArray) -> int:
        """Write the network's arcs on the route or cycle just found, and return how many there are."""

    def finish(self, counters: Array) -> None:
        """Complete the counters and get ready for the next search, in time proportional to the last."""


@compiled_methods
class Unidirectional(NamedTuple):
    state: SearchState

    def search(self, source: int, target: int, counters: Array, recorder: Recorder) -> int:
        state, counts = self.state, counters[0]
        start(state, source, target, recorder)
        counts["max_queue"] = 1
        # Where nodes can leave the queue out of order, the target's leaving proves nothing.
        goal = Target(uint32(NONE) if state.rescans else target)
        while length(state.queue) and not counts["stop"]:
            if state.rescans and target != NONE and state.queue.least_key() >= state.labels.cost[target]:
                break
            if settle_next(state, goal, counters, recorder):
                break
            counts["max_queue"] = max(counts["max_queue"], length(state.queue))
        return INFINITY if target == NONE else int(state.labels.cost[target])

    def write_path(self, target: int, path: ArcArray) -> int:
        links = write_tree_path(self.state, target, path, 0)
        reverse(path, links)
        return links

    def finish(self, counters: Array) -> None:
        finish(self.state, counters)


STOP = -1


class Schedule(Protocol):
    def next_side(self, forward: SearchState, backward: SearchState, best_cost: int) -> int:
        """FORWARD, BACKWARD, or STOP once the best route seen is known to be the best there is."""


@compiled_methods
class Bidirectional(NamedTuple):
    forward: SearchState
    backward: SearchState
    schedule: Schedule
    best: Array

    @staticmethod
    def of(forward: SearchState, backward: SearchState, schedule: Schedule) -> "Bidirectional":
        return Bidirectional(forward, backward, schedule, np.zeros(1, MEETING))

    def search(self, source: int, target: int, counters: Array, recorder: Recorder) -> int:
        forward, backward, schedule, best = self
        best[0]["cost"] = 0 if source == target else INFINITY
        best[0]["node"] = source
        start(forward, source, target, recorder)
        start(backward, target, source, recorder)
        while True:
            counters[0]["max_queue"] = max(counters[0]["max_queue"], length(forward.queue) + length(backward.queue))
            side = schedule.next_side(forward, backward, best[0]["cost"])
            if side == STOP or counters[0]["stop"]:
                return int(best[0]["cost"])
            if side == forward.side:
                _advance(forward, backward, best, counters, recorder)
            else:
                _advance(backward, forward, best, counters, recorder)

    def write_path(self, target: int, path: ArcArray) -> int:
        middle = self.best[0]["node"]
        links = write_tree_path(self.forward, middle, path, 0)
        reverse(path, links)
        return write_tree_path(self.backward, middle, path, links)

    def finish(self, counters: Array) -> None:
        finish(self.forward, counters)
        finish(self.backward, counters)


@inlined
def _advance(state: SearchState, opposite: SearchState, best: Array, counters: Array, recorder: Recorder) -> None:
    settle_next(state, Meeting(opposite.labels.cost, best), counters, recorder)


@compiled_methods
class MeetInTheMiddle(NamedTuple):
    """Grow the side with the smaller fringe, until the two radii together cover the best route."""

    unused: int = 0

    def next_side(self, forward: SearchState, backward: SearchState, best_cost: int) -> int:
        if min(forward.queue.least_key(), INFINITY) + min(backward.queue.least_key(), INFINITY) >= best_cost:
            return STOP
        return FORWARD if length(forward.queue) <= length(backward.queue) else BACKWARD
