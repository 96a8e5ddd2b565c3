"""What a search knows about each node it has reached."""

from typing import NamedTuple

import numpy as np

from ..jit import compiled_methods, uint64
from ..support.arrays import INFINITY, Array, CostArray, EdgeArray, NodeArray


@compiled_methods
class Labels(NamedTuple):
    cost: CostArray  # by node: the cheapest way found so far, or INFINITY
    parent: NodeArray  # by node: where that way comes from, or NONE at the root
    edge: EdgeArray  # by node: the edge that it comes by
    reached: NodeArray  # the labelled nodes, so that forgetting them takes no pass over all nodes
    reached_count: Array  # one number

    @staticmethod
    def empty(node_count: int, cost: CostArray | None = None) -> "Labels":
        cost = np.empty(node_count, np.int64) if cost is None else cost
        cost.fill(INFINITY)
        parent, edge, reached = (np.zeros(node_count, np.uint32) for _ in range(3))
        return Labels(cost, parent, edge, reached, np.zeros(1, np.int64))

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
