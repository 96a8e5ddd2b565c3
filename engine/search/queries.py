"""Whole searches from a source to a target, built from the one step. Each is a thread's workspace."""

from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import INFINITY, Array
from ..compiling import compiled_methods, inlined
from .goals import MEETING, Meeting, Target
from .loop import Front, count_fringe, forget, reverse, settle_next, start, write_tree_path
from .recorders import Recorder


class Query(Protocol):
    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        """The inner cost of the route found, or INFINITY."""

    def write_path(self, target: int, path: Array) -> int:
        """Write the network's arcs on the route just found, and return how many there are."""

    def clear(self) -> None:
        """Get ready for the next search, in time proportional to the last."""


@compiled_methods
class OneWay(NamedTuple):
    front: Front

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        front = self.front
        start(front, source, target, recorder)
        count_fringe(tally, 1)
        while front.queue.length():
            arrived = settle_next(front, target, Target(target), tally, recorder)
            count_fringe(tally, front.queue.length())
            if arrived:
                return int(front.labels.cost[target])
        return INFINITY

    def write_path(self, target: int, path: Array) -> int:
        links = write_tree_path(self.front, target, path, 0)
        reverse(path, links)
        return links

    def clear(self) -> None:
        forget(self.front)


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
            count_fringe(tally, forward.queue.length() + backward.queue.length())
            side = schedule.next_side(forward, backward, best[0]["cost"])
            if side == STOP:
                return int(best[0]["cost"])
            if side == forward.side:
                _advance(forward, backward, target, best, tally, recorder)
            else:
                _advance(backward, forward, source, best, tally, recorder)

    def write_path(self, target: int, path: Array) -> int:
        middle = self.best[0]["node"]
        links = write_tree_path(self.forward, middle, path, 0)
        reverse(path, links)
        return write_tree_path(self.backward, middle, path, links)

    def clear(self) -> None:
        forget(self.forward)
        forget(self.backward)


@inlined
def _advance(front: Front, opposite: Front, aim: int, best: Array, tally: Array, recorder: Recorder) -> None:
    settle_next(front, aim, Meeting(opposite.labels.cost, best), tally, recorder)
