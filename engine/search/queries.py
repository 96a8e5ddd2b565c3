"""Whole searches from a source to a target, built from the one step. Each is a thread's workspace."""

from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import compiled_methods, inlined, uint32
from ..queues.base import length
from .goals import MEETING, Meeting, Target
from .loop import Front, finish, reverse, settle_next, start, write_tree_path
from .recorders import Recorder

NEGATIVE_CYCLE = -INFINITY


class Query(Protocol):
    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        """The inner cost of the route found; or INFINITY, or NEGATIVE_CYCLE."""

    def write_path(self, target: int, path: Array) -> int:
        """Write the network's arcs on the route or cycle just found, and return how many there are."""

    def finish(self, tally: Array) -> None:
        """Complete the tally and get ready for the next search, in time proportional to the last."""


@compiled_methods
class OneWay(NamedTuple):
    front: Front

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        front, counts = self.front, tally[0]
        start(front, source, target, recorder)
        counts["max_queue"] = 1
        # Where nodes can leave the queue out of order, the target's leaving proves nothing.
        goal = Target(uint32(NONE) if front.rescans else target)
        while length(front.queue) and not counts["stop"]:
            if front.rescans and target != NONE and front.queue.least_key() >= front.labels.cost[target]:
                break
            if settle_next(front, goal, tally, recorder):
                break
            counts["max_queue"] = max(counts["max_queue"], length(front.queue))
        return INFINITY if target == NONE else int(front.labels.cost[target])

    def write_path(self, target: int, path: Array) -> int:
        links = write_tree_path(self.front, target, path, 0)
        reverse(path, links)
        return links

    def finish(self, tally: Array) -> None:
        finish(self.front, tally)


STOP = -1


class Schedule(Protocol):
    def next_side(self, forward: Front, backward: Front, best_cost: int) -> int:
        """FORWARD, BACKWARD, or STOP once the best route seen is known to be the best there is."""


@compiled_methods
class TwoWay(NamedTuple):
    forward: Front
    backward: Front
    schedule: Schedule
    best: Array

    @staticmethod
    def of(forward: Front, backward: Front, schedule: Schedule) -> "TwoWay":
        return TwoWay(forward, backward, schedule, np.zeros(1, MEETING))

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        forward, backward, schedule, best = self
        best[0]["cost"] = 0 if source == target else INFINITY
        best[0]["node"] = source
        start(forward, source, target, recorder)
        start(backward, target, source, recorder)
        while True:
            tally[0]["max_queue"] = max(tally[0]["max_queue"], length(forward.queue) + length(backward.queue))
            side = schedule.next_side(forward, backward, best[0]["cost"])
            if side == STOP or tally[0]["stop"]:
                return int(best[0]["cost"])
            if side == forward.side:
                _advance(forward, backward, best, tally, recorder)
            else:
                _advance(backward, forward, best, tally, recorder)

    def write_path(self, target: int, path: Array) -> int:
        middle = self.best[0]["node"]
        links = write_tree_path(self.forward, middle, path, 0)
        reverse(path, links)
        return write_tree_path(self.backward, middle, path, links)

    def finish(self, tally: Array) -> None:
        finish(self.forward, tally)
        finish(self.backward, tally)


@inlined
def _advance(front: Front, opposite: Front, best: Array, tally: Array, recorder: Recorder) -> None:
    settle_next(front, Meeting(opposite.labels.cost, best), tally, recorder)
