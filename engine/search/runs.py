"""The kernels that run searches, and time them."""

from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import kernel, nanoseconds, uint32
from .loop import TALLY
from .queries import OneWay, Query
from .recorders import Recorder, Silent


class Answer(NamedTuple):
    """Where a run leaves the path and the counts of its last trip."""

    path: Array
    tally: Array

    @staticmethod
    def empty(node_count: int) -> "Answer":
        return Answer(np.zeros(node_count, np.uint32), np.zeros(1, TALLY))


@kernel
def run_trips(query: Query, recorder: Recorder, trips: Array, values: Array, costs: Array, answer: Answer) -> None:
    """Search for each (source, target) row of `trips`, and write what its route costs.

    With `values`, the metric by arc, the path is written and the cost summed along it. With an empty
    array instead, the inner cost is the answer and no path is needed.
    """
    tally = answer.tally[0]
    started = nanoseconds()
    for trip in range(len(trips)):
        tally["settled"] = tally["relaxed"] = tally["max_queue"] = tally["links"] = 0
        cost = query.search(trips[trip, 0], trips[trip, 1], answer.tally, recorder)
        if cost == INFINITY:
            costs[trip] = np.inf
        elif len(values) == 0:
            costs[trip] = cost
        else:
            tally["links"] = query.write_path(trips[trip, 1], answer.path)
            costs[trip] = 0
            for arc in answer.path[: tally["links"]]:
                costs[trip] += values[arc]
        query.clear()
    tally["nanoseconds"] = nanoseconds() - started


@kernel
def run_to_all(query: OneWay, source: int, values: Array, costs: Array, answer: Answer) -> None:
    """Write the cost to every node; `values` is as for `run_trips`."""
    labels, graph = query.front.labels, query.front.graph
    query.search(uint32(source), uint32(NONE), answer.tally, Silent(0))
    for node in range(len(costs)):
        costs[node] = np.inf if labels.cost[node] == INFINITY else labels.cost[node]
    if len(values):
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
                last_arc = graph.arc[labels.slot[child]]
                costs[child] = costs[labels.parent[child]] + values[last_arc]
                labels.cost[child] = INFINITY
    query.clear()
