"""The kernels that run queries from a source to a target, and time them."""

from typing import NamedTuple

import numpy as np

from ..jit import inlined, int64, kernel, nanoseconds
from ..support.arrays import INFINITY, ArcArray, Array, CostArray, MetricArray
from .queries import NEGATIVE_CYCLE, Query
from .state import COUNTERS
from .trace import NullRecorder, Recorder
from .trips import SeedArray, Trip, cheapest_at, seeds_at


class Output(NamedTuple):
    """Where a run leaves the path and the counts of its last trip."""

    path: ArcArray
    counters: Array
    seeds: SeedArray  # two, for a trip between nodes

    @staticmethod
    def empty(node_count: int) -> "Output":
        return Output(np.zeros(node_count + 1, np.uint32), np.zeros(1, COUNTERS), seeds_at(0, 0))


class SeededTrips(NamedTuple):
    """The sources of trip i are the seeds from first[2 * i] on, and its targets those from first[2 * i + 1] on."""

    first: Array
    seeds: SeedArray
    limits: CostArray

    def part(self, trips: slice) -> "SeededTrips":
        if self is UNSEEDED:
            return self
        return SeededTrips(self.first[2 * trips.start : 2 * trips.stop + 1], self.seeds, self.limits[trips])


UNSEEDED = SeededTrips(np.empty(0, np.int64), seeds_at(), np.empty(0, np.int64))


@inlined
def _between_nodes(output: Output, source: int, target: int) -> Trip:
    output.seeds[0]["node"], output.seeds[1]["node"] = source, target
    return Trip(output.seeds[:1], output.seeds[1:], int64(INFINITY))


@kernel
def run_trips(
    query: Query,
    output: Output,
    recorder: Recorder,
    trips: Array,
    seeded: SeededTrips,
    values: MetricArray,
    costs: Array,
) -> None:
    """Search for each (source, target) row of `trips`, and write what its route costs.

    With `values`, the metric by arc, the path is written and the cost summed along it. With an empty
    array instead, the integer cost is the answer and no path is needed. A negative cycle costs minus infinity.

    For `seeded` trips, the rows are written instead: with the two seeds that each route runs between. Its cost is
    that between those.
    """
    counters, (first, seeds, limits) = output.counters[0], seeded
    started = nanoseconds()
    for row in range(len(trips)):
        counters["settled"] = counters["fringe"] = counters["relaxed"] = counters["max_queue"] = 0
        counters["pushes"] = counters["pops"] = counters["decreases"] = counters["lookups"] = counters["links"] = 0
        if len(limits):
            middle = first[2 * row + 1]
            trip = Trip(seeds[first[2 * row] : middle], seeds[middle : first[2 * row + 2]], limits[row])
        else:
            trip = _between_nodes(output, trips[row, 0], trips[row, 1])
        cost = query.search(trip, output.counters, recorder)
        cost = INFINITY if cost >= trip.limit or counters["stop"] else cost
        costs[row] = np.inf if cost == INFINITY else cost
        if len(limits) and abs(cost) != INFINITY:
            source, target = query.route_ends()
            trips[row, 0] = first[2 * row] + cheapest_at(trip.sources, source)
            trips[row, 1] = first[2 * row + 1] + cheapest_at(trip.targets, target)
            costs[row] = cost - seeds[trips[row, 0]]["cost"] - seeds[trips[row, 1]]["cost"]
        if len(values) and cost != INFINITY:
            counters["links"] = query.write_path(output.path)
            costs[row] = 0
            for arc in output.path[: counters["links"]]:
                costs[row] += values[arc]
        if cost == NEGATIVE_CYCLE:
            costs[row] = -np.inf
        query.finish(output.counters)
    counters["nanoseconds"] = nanoseconds() - started


@kernel
def run_loading(
    query: Query, output: Output, trips: Array, values: MetricArray, costs: Array, volumes: Array, usage: Array
) -> None:
    """Like `run_trips` between nodes, and add each trip's volume to the arcs that it takes."""
    for row in range(len(trips)):
        cost = query.search(_between_nodes(output, trips[row, 0], trips[row, 1]), output.counters, NullRecorder(0))
        costs[row] = np.inf if cost == INFINITY else -np.inf if cost == NEGATIVE_CYCLE else 0
        if costs[row] == 0 and not output.counters[0]["stop"]:
            for arc in output.path[: query.write_path(output.path)]:
                costs[row] += values[arc]
                usage[arc] += volumes[row]
        query.finish(output.counters)


@kernel
def run_paths(query: Query, output: Output, trips: Array, costs: Array, arcs: ArcArray, ends: Array) -> int:
    """Write each trip's integer cost, its arcs, and where those end. Returns how many trips there was room for."""
    used = 0
    for row in range(len(trips)):
        if used + len(output.path) > len(arcs):
            return row
        trip = _between_nodes(output, trips[row, 0], trips[row, 1])
        costs[row] = query.search(trip, output.counters, NullRecorder(0))
        if costs[row] != INFINITY and not output.counters[0]["stop"]:
            used += query.write_path(arcs[used:])
        ends[row] = used
        query.finish(output.counters)
    return len(trips)
