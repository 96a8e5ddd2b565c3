"""The costs from one node to all others."""

from typing import NamedTuple, Protocol

import numpy as np

from ..jit import compiled_methods, kernel, uint32
from ..support import run_stoppable
from ..support.arrays import INFINITY, Array, CostArray, MetricArray, NodeArray
from .queries import Query
from .runs import Output
from .state import SearchState

EVERY_NODE = np.empty(0, np.uint32)


class WantedCosts(NamedTuple):
    values: MetricArray  # as for `run_trips`; only with EVERY_NODE
    unreached: float  # what to write where there is no route
    nodes: NodeArray
    costs: Array  # to be written, one for each of the nodes


class OneToAll(Protocol):
    def write_costs(self, source: int, wanted: WantedCosts, output: Output) -> bool:
        """False if the source can reach a negative cycle."""


class TreeQuery(Query, Protocol):
    """A query in one direction, with no potential or rule that needs a goal."""

    @property
    def state(self) -> SearchState: ...

    def grow_tree(self, root: int, counters: Array) -> bool:
        """Label every node that the root can reach. False if it can reach a negative cycle."""


@compiled_methods
class ShortestPathTree(NamedTuple):
    query: TreeQuery

    def write_costs(self, source: int, wanted: WantedCosts, output: Output) -> bool:
        query, (values, unreached, nodes, costs) = self.query, wanted
        labels, graph = query.state.labels, query.state.graph
        well_defined = query.grow_tree(uint32(source), output.counters)
        for place in range(len(costs)):
            cost = labels.cost[nodes[place]] if len(nodes) else labels.cost[place]
            costs[place] = unreached if cost == INFINITY else cost
        if len(values) and well_defined and not output.counters[0]["stop"]:
            # Sum down the tree. The integer costs are done with, so clearing one marks its node as summed.
            labels.cost[source] = INFINITY
            for node in labels.reached[: labels.reached_count[0]]:
                waiting = 0
                while labels.cost[node] != INFINITY:
                    output.path[waiting] = node
                    waiting += 1
                    node = labels.parent[node]
                for depth in range(waiting - 1, -1, -1):
                    child = output.path[depth]
                    costs[child] = costs[labels.parent[child]] + values[graph.arc[labels.edge[child]]]
                    labels.cost[child] = INFINITY
        query.finish(output.counters)
        return well_defined


@kernel
def run_to_all(search: OneToAll, output: Output, source: int, wanted: WantedCosts) -> bool:
    return search.write_costs(source, wanted, output)


def integer_costs_to_all(query: TreeQuery, source: int) -> CostArray:
    """With INFINITY where there is no route."""
    output, costs = Output.empty(0), np.empty(len(query.state.labels.cost), np.int64)
    wanted = WantedCosts(np.empty(0), INFINITY, EVERY_NODE, costs)
    run_stoppable(output.counters, run_to_all, ShortestPathTree(query), output, int(source), wanted)
    return costs
