"""The kernels that run searches, and time them."""

from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import Held, kernel, nanoseconds, opened, uint32
from ..workers import run_stoppable
from .loop import TALLY, Front
from .queries import NEGATIVE_CYCLE, Query
from .recorders import Recorder, Silent

EVERY_NODE = np.empty(0, np.uint32)


class Answer(NamedTuple):
    """Where a run leaves the path and the counts of its last trip."""

    path: Array
    tally: Array

    @staticmethod
    def empty(node_count: int) -> "Answer":
        return Answer(np.zeros(node_count + 1, np.uint32), np.zeros(1, TALLY))


class TreeQuery(Query, Protocol):
    """A query in one direction, which with the target NONE reaches every node."""

    @property
    def front(self) -> Front: ...


@kernel
def run_trips(work: Held[tuple[Query, Answer]], recorder: Recorder, trips: Array, values: Array, costs: Array) -> None:
    """Search for each (source, target) row of `trips`, and write what its route costs.

    With `values`, the metric by arc, the path is written and the cost summed along it. With an empty
    array instead, the inner cost is the answer and no path is needed. A negative cycle costs minus infinity.
    """
    query, answer = opened(work)
    tally = answer.tally[0]
    started = nanoseconds()
    for trip in range(len(trips)):
        tally["settled"] = tally["fringe"] = tally["relaxed"] = tally["max_queue"] = 0
        tally["pushes"] = tally["pops"] = tally["decreases"] = tally["lookups"] = tally["links"] = 0
        cost = query.search(trips[trip, 0], trips[trip, 1], answer.tally, recorder)
        costs[trip] = np.inf if cost == INFINITY else cost
        if len(values) and cost != INFINITY and not tally["stop"]:
            tally["links"] = query.write_path(trips[trip, 1], answer.path)
            costs[trip] = 0
            for arc in answer.path[: tally["links"]]:
                costs[trip] += values[arc]
        if cost == NEGATIVE_CYCLE:
            costs[trip] = -np.inf
        query.finish(answer.tally)
    tally["nanoseconds"] = nanoseconds() - started


@kernel
def run_loading(
    work: Held[tuple[Query, Answer]], trips: Array, values: Array, costs: Array, volumes: Array, usage: Array
) -> None:
    """Like `run_trips`, and add each trip's volume to the arcs that it takes."""
    query, answer = opened(work)
    for trip in range(len(trips)):
        cost = query.search(trips[trip, 0], trips[trip, 1], answer.tally, Silent(0))
        costs[trip] = np.inf if cost == INFINITY else -np.inf if cost == NEGATIVE_CYCLE else 0
        if costs[trip] == 0 and not answer.tally[0]["stop"]:
            for arc in answer.path[: query.write_path(trips[trip, 1], answer.path)]:
                costs[trip] += values[arc]
                usage[arc] += volumes[trip]
        query.finish(answer.tally)


@kernel
def run_paths(work: Held[tuple[Query, Answer]], trips: Array, costs: Array, arcs: Array, ends: Array) -> int:
    """Write each trip's inner cost, its arcs, and where those end. Returns how many trips there was room for."""
    query, answer = opened(work)
    used = 0
    for trip in range(len(trips)):
        if used + len(answer.path) > len(arcs):
            return trip
        costs[trip] = query.search(trips[trip, 0], trips[trip, 1], answer.tally, Silent(0))
        if costs[trip] != INFINITY and not answer.tally[0]["stop"]:
            used += query.write_path(trips[trip, 1], arcs[used:])
        ends[trip] = used
        query.finish(answer.tally)
    return len(trips)


@kernel
def run_to_all(
    work: Held[tuple[TreeQuery, Answer]], source: int, values: Array, unreached: float, nodes: Array, costs: Array
) -> bool:
    """Write the cost to each of the `nodes`, or if there are none, to every node. False if there is a negative cycle.

    `values` is as for `run_trips`, and is only for the costs to every node.
    """
    query, answer = opened(work)
    labels, graph = query.front.labels, query.front.graph
    well_defined = query.search(uint32(source), uint32(NONE), answer.tally, Silent(0)) != NEGATIVE_CYCLE
    for place in range(len(costs)):
        cost = labels.cost[nodes[place]] if len(nodes) else labels.cost[place]
        costs[place] = unreached if cost == INFINITY else cost
    if len(values) and well_defined and not answer.tally[0]["stop"]:
        # Sum down the tree. The inner costs are done with, so clearing one marks its node as summed.
        labels.cost[source] = INFINITY
        for node in labels.reached[: labels.reached_count[0]]:
            waiting = 0
            while labels.cost[node] != INFINITY:
                answer.path[waiting] = node
                waiting += 1
                node = labels.parent[node]
            for depth in range(waiting - 1, -1, -1):
                child = answer.path[depth]
                costs[child] = costs[labels.parent[child]] + values[graph.arc[labels.slot[child]]]
                labels.cost[child] = INFINITY
    query.finish(answer.tally)
    return well_defined


def inner_costs_to_all(query: TreeQuery, source: int) -> Array:
    """Exact inner costs, with INFINITY where there is no route."""
    count = len(query.front.labels.cost)
    costs = np.empty(count, np.int64)
    answer = Answer.empty(0)
    run_stoppable(
        answer.tally, run_to_all, Held((query, answer)), int(source), np.empty(0), INFINITY, EVERY_NODE, costs
    )
    return costs
