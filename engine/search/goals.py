"""What a search is looking for: one node, or the search that comes the other way."""

from typing import NamedTuple, Protocol

import numpy as np

from ..jit import compiled_methods
from ..support.arrays import INFINITY, Array, CostArray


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
    opposite_cost: CostArray  # the other search's labels
    best: Array  # one MEETING: the cheapest whole route seen so far

    def notice(self, node: int, cost: int) -> None:
        if self.opposite_cost[node] < INFINITY and cost + self.opposite_cost[node] < self.best[0]["cost"]:
            self.best[0]["cost"] = cost + self.opposite_cost[node]
            self.best[0]["node"] = node

    def ends_at(self, node: int) -> bool:
        return False
