"""The kernels that run queries from a source to a target, and time them."""

from typing import NamedTuple

import numpy as np

from ..jit import Handle, dereference, kernel, nanoseconds
from ..support.arrays import INFINITY, ArcArray, Array, MetricArray
from .queries import NEGATIVE_CYCLE, Query
from .state import COUNTERS
from .trace import NullRecorder, Recorder


class Output(NamedTuple):
    """Where a run leaves the path and the counts of its last trip."""

    path: ArcArray
    counters: Array

    @staticmethod
    def empty(node_count: int) -> "Output":
        return Output(np.zeros(node_count + 1, np.uint32), np.zeros(1, COUNTERS))


@kernel
def run_trips(
    work: Handle[tuple[Query, Output]], recorder: Recorder, trips: Array, values: MetricArray, costs: Array
) -> None:
    """Search for each (source, target) row of `trips`, and write what its route costs.

    With `values`, the metric by arc, the path is written and the cost summed along it. With an empty
    array instead, the integer cost is the answer and no path is needed. A negative cycle costs minus infinity.
    """
    query, output = dereference(work)
    counters = output.counters[0]
    started = nanoseconds()
    for trip in range(len(trips)):
        counters["settled"] = counters["fringe"] = counters["relaxed"] = counters["max_queue"] = 0
        counters["pushes"] = counters["pops"] = counters["decreases"] = counters["lookups"] = counters["links"] = 0
        cost = query.search(trips[trip, 0], trips[trip, 1], output.counters, recorder)
        costs[trip] = np.inf if cost == INFINITY else cost
        if len(values) and cost != INFINITY and not counters["stop"]:
            counters["links"] = query.write_path(trips[trip, 1], output.path)
            costs[trip] = 0
            for arc in output.path[: counters["links"]]:
                costs[trip] += values[arc]
        if cost == NEGATIVE_CYCLE:
            costs[trip] = -np.inf
        query.finish(output.counters)
    counters["nanoseconds"] = nanoseconds() - started


@kernel
def run_loading(
    work: Handle[tuple[Query, Output]], trips: Array, values: MetricArray, costs: Array, volumes: Array, usage: Array
) -> None:
    """Like `run_trips`, and add each trip's volume to the arcs that it takes."""
    query, output = dereference(work)
    for trip in range(len(trips)):
        cost = query.search(trips[trip, 0], trips[trip, 1], output.counters, NullRecorder(0))
        costs[trip] = np.inf if cost == INFINITY else -np.inf if cost == NEGATIVE_CYCLE else 0
        if costs[trip] == 0 and not output.counters[0]["stop"]:
            for arc in output.path[: query.write_path(trips[trip, 1], output.path)]:
                costs[trip] += values[arc]
                usage[arc] += volumes[trip]
        query.finish(output.counters)


@kernel
def run_paths(work: Handle[tuple[Query, Output]], trips: Array, costs: Array, arcs: ArcArray, ends: Array) -> int:
    """Write each trip's integer cost, its arcs, and where those end. Returns how many trips there was room for."""
    query, output = dereference(work)
    used = 0
    for trip in range(len(trips)):
        if used + len(output.path) > len(arcs):
            return trip
        costs[trip] = query.search(trips[trip, 0], trips[trip, 1], output.counters, NullRecorder(0))
        if costs[trip] != INFINITY and not output.counters[0]["stop"]:
            used += query.write_path(trips[trip, 1], arcs[used:])
        ends[trip] = used
        query.finish(output.counters)
    return len(trips)
