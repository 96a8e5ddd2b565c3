"""What a search knows about each node it has reached."""

from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, Array
from ..compiling import compiled_methods, uint64


@compiled_methods
class Labels(NamedTuple):
    cost: Array  # by node: the cheapest way found so far, or INFINITY
    parent: Array  # by node: where that way comes from, or NONE at the root
    slot: Array  # by node: the adjacency slot it comes by
    reached: Array  # the labelled nodes, so that forgetting them takes no pass over all nodes
    reached_count: Array  # one number

    @staticmethod
    def empty(node_count: int, cost: Array | None = None) -> "Labels":
        cost = np.empty(node_count, np.int64) if cost is None else cost
        cost.fill(INFINITY)
        parent, slot, reached = (np.zeros(node_count, np.uint32) for _ in range(3))
        return Labels(cost, parent, slot, reached, np.zeros(1, np.int64))

    def remember(self, node: int) -> None:
        self.reached[uint64(self.reached_count[0])] = node
        self.reached_count[0] += 1

    def clear(self) -> None:
        if 8 * self.reached_count[0] > len(self.cost):  # then one sweep is quicker than leaping about
            for place in range(len(self.cost)):
                self.cost[place] = INFINITY
        else:
            for node in self.reached[: self.reached_count[0]]:
                self.cost[node] = INFINITY
        self.reached_count[0] = 0
