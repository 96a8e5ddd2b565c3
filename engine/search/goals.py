"""What a search is looking for: one node, or the search that comes the other way."""

from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import INFINITY, Array
from ..compiling import compiled_methods


class Goal(Protocol):
    def notice(self, node: int, cost: int) -> None:
        """Called whenever a node's label is set or improved."""

    def ends_at(self, node: int) -> bool:
        """Whether settling this node ends the search."""


@compiled_methods
class Target(NamedTuple):
    target: int

    def notice(self, node: int, cost: int) -> None:
        pass

    def ends_at(self, node: int) -> bool:
        return node == self.target


MEETING = np.dtype([("cost", "i8"), ("node", "u4")], align=True)


@compiled_methods
class Meeting(NamedTuple):
    opposite_cost: Array  # the other search's labels
    best: Array  # one MEETING: the cheapest whole route seen so far

    def notice(self, node: int, cost: int) -> None:
        if self.opposite_cost[node] < INFINITY and cost + self.opposite_cost[node] < self.best[0]["cost"]:
            self.best[0]["cost"] = cost + self.opposite_cost[node]
            self.best[0]["node"] = node

    def ends_at(self, node: int) -> bool:
        return False


class Gate(Protocol):
    """Hides nodes that are no part of this search's graph."""

    def aim(self, root: int, goal: int) -> None: ...

    def shuts_out(self, node: int) -> bool: ...


@compiled_methods
class NoGate(NamedTuple):
    unused: int = 0

    def aim(self, root: int, goal: int) -> None:
        pass

    def shuts_out(self, node: int) -> bool:
        return False
