"""Queries on one network, with one algorithm and one metric."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import numpy as np

from .arrays import Array
from .catalog import Spec, obstacle
from .errors import WayfrontError, quoted
from .network.ids import NodeId
from .network.network import Network, contents_of, graph_of
from .queues import QUEUES
from .route import NegativeCycleError, Route, Stats, Trace, sum_along
from .search.loop import new_front
from .search.method import Method
from .search.queries import OneWay, Query
from .search.recorders import FORWARD, Log, Recorder, Silent
from .search.runs import Answer, TreeQuery, run_loading, run_to_all, run_trips
from .units import counted
from .workers import in_parallel, report, run_stoppable

Q = TypeVar("Q", bound=Query)
MOST_EVENTS = 30_000_000
MOST_CELLS = 200_000_000
_NO_VALUES = np.empty(0)
_SILENT = Silent()
_BATCH_SECONDS = 0.05  # how long a kernel runs between reports of progress


class _Workspaces(Generic[Q]):
    """Lends each running query a workspace of its own. One whose query was cut short is not given back."""

    def __init__(self, new_query: Callable[[], Q], node_count: int) -> None:
        self._new_query, self._node_count = new_query, node_count
        self._free: list[tuple[Q, Answer]] = []
        self.give_back = self._free.append

    def borrow(self) -> tuple[Q, Answer]:
        try:
            return self._free.pop()
        except IndexError:
            return self._new_query(), Answer.empty(self._node_count)


class Router:
    """Prepares the algorithm, or opens its stored index, and answers queries. Threads may share one."""

    def __init__(
        self, network: Network, algorithm: str = "dijkstra", *, metric: str | None = None, cache: bool = True
    ) -> None:
        if not isinstance(network, Network):
            raise WayfrontError(f"Router needs a Network, as load() returns, not {quoted(network)}.")
        self._network, self._contents = network, contents_of(network)
        self._spec = Spec.parse(algorithm)
        self._exact = self._spec.exact
        self._metric = network.metrics[0] if metric is None else metric
        self._graph = graph_of(network, self._metric)
        if reason := obstacle(self._spec, self._contents, self._metric):
            raise WayfrontError(reason)
        self._method = self._spec.set_up(self._graph, cache)
        self._values = self._contents.metrics[self._metric].values
        self._workspaces = _Workspaces(self._method.new_query, self._graph.node_count)
        self._kernels: dict[object, Callable[..., Any]] = {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """What keeps this algorithm from doing well on this network."""
        weak = self._method.weak_bound
        if weak is None:
            return ()
        return (
            f"The straight-line bound is of little use here: {counted(weak.odd_arcs, 'oddly cheap arc')}, "
            f"such as {self._contents.describe_arc(weak.worst_arc)}, cut it to {weak.strength:.0%} of "
            "what a typical arc would give. Normalising the network (--normalise) raises their costs.",
        )

    def route(self, source: NodeId, target: NodeId) -> Route:
        position = self._contents.index.position
        return self._checked(self._route(position(source), position(target), _SILENT))

    def trace(self, source: NodeId, target: NodeId) -> Trace:
        """The route, with a log of every step of its search. Logging slows the run that `stats` times."""
        trace = trace_of(self, source, target)
        self._checked(trace.route)
        return trace

    def costs(self, sources: Iterable[NodeId], targets: Iterable[NodeId], *, workers: int = 1) -> Array:
        """The cost from each source to the target beside it; infinite where there is no route."""
        starts, ends = self._contents.index.positions(sources), self._contents.index.positions(targets)
        if len(starts) != len(ends):
            raise WayfrontError(f"There are {counted(len(starts), 'source')} but {counted(len(ends), 'target')}.")
        if not isinstance(workers, int | np.integer) or workers < 1:
            raise WayfrontError(f"workers must be a whole number from 1, not {quoted(workers)}.")
        return self._costs(starts, ends, int(workers))

    def costs_from(self, source: NodeId) -> Array:
        """The optimal cost to every node, in the order of `network.ids`, by one full search."""
        return self._costs_from(self._contents.index.position(source))

    def matrix(self, sources: Iterable[NodeId], targets: Iterable[NodeId]) -> Array:
        """The cost from every source (rows) to every target (columns)."""
        starts, ends = self._contents.index.positions(sources), self._contents.index.positions(targets)
        if len(starts) * len(ends) > MOST_CELLS:
            raise WayfrontError(
                f"A matrix of {len(starts):,} × {len(ends):,} is past the limit of {MOST_CELLS:,} costs."
            )
        method = self._method
        if method.many_to_many:
            table = method.many_to_many(method.numbering.start[starts], method.numbering.end[ends], self._values)
            table[starts[:, None] == ends] = 0  # a zone is two nodes
            return table
        # With an index, a few queries are quicker than one full search.
        few = method.preparation is not None and len(ends) < 20
        one_search_a_row = self._exact and not method.pair_by_pair and not few
        table = np.empty((len(starts), len(ends)))
        for row, start in enumerate(starts):
            report("Filling the matrix", row / len(starts))
            if one_search_a_row:
                table[row] = self._costs_from(start)[ends]
            else:
                table[row] = self._costs(np.full(len(ends), start), ends, 1)
        return table

    @cached_property
    def _path_values(self) -> Array:
        """The metric as the kernels sum it. Never empty, since that would tell them to skip the path."""
        return self._values.astype(np.float64, copy=False) if len(self._values) else np.zeros(1)

    @cached_property
    def _cost_values(self) -> Array:
        return _NO_VALUES if self._graph.costs.whole else self._path_values

    @cached_property
    def _exact_router(self) -> "Router":
        return Router(self._network, "dijkstra", metric=self._metric)

    @cached_property
    def _tree_workspaces(self) -> _Workspaces[TreeQuery]:
        spec = self._spec if self._spec.entry.name == "dijkstra" else Spec.parse("dijkstra")

        def dijkstra() -> TreeQuery:
            return OneWay(new_front(FORWARD, self._graph.forward, queue=QUEUES[spec.options["queue"]]))

        new_query: Callable[[], Any] = self._method.new_tree_query or dijkstra
        return _Workspaces(new_query, self._graph.node_count)

    def _run(self, kernel: Any, variant: object, answer: Answer, *arguments: object) -> Any:
        if variant not in self._kernels:
            self._kernels[variant] = kernel.specialised(*arguments, answer)
        return run_stoppable(answer.tally, self._kernels[variant], *arguments, answer)

    def _route(self, source: int, target: int, recorder: Recorder) -> Route:
        start, end, _ = self._method.numbering
        trip, costs = np.array([[start[source], (start if source == target else end)[target]]]), np.empty(1)
        workspace = query, answer = self._workspaces.borrow()
        self._run(run_trips, type(recorder), answer, query, recorder, trip, self._path_values, costs)
        *counts, links, nanoseconds, _ = answer.tally.item(0)
        path = answer.path[:links].copy()
        self._workspaces.give_back(workspace)
        cost = costs.item(0)
        if self._graph.costs.whole and not math.isinf(cost):
            cost = int(cost) if self._sums_exactly else sum_along(self._values, path)
        optimum = None if self._exact else lambda: self._exact_router._route(source, target, _SILENT).cost
        return Route(cost, Stats(nanoseconds / 1e9, *counts), self._contents, source, path, optimum)

    @cached_property
    def _sums_exactly(self) -> bool:
        return bool(np.abs(self._path_values).sum() < 2**53)

    def _checked(self, route: Route) -> Route:
        if route.cost == -math.inf:
            raise NegativeCycleError(route)
        return route

    def _costs_from(self, source: int) -> Array:
        numbering = self._graph.numbering
        by_node = np.empty(self._graph.node_count)
        workspace = query, answer = self._tree_workspaces.borrow()
        if not self._run(
            run_to_all, "tree", answer, query, int(numbering.start[source]), self._cost_values, np.inf, by_node
        ):
            self._checked(self._route(source, source, _SILENT))
        self._tree_workspaces.give_back(workspace)
        costs = by_node.take(numbering.end)
        costs[source] = 0
        return costs

    def _costs(self, sources: Array, targets: Array, workers: int, loads: tuple[Array, Array] | None = None) -> Array:
        trips = self._method.numbering.trips(sources, targets)
        costs = np.empty(len(trips))
        untaken, taking = [0], threading.Lock()
        usages = [np.zeros_like(loads[1]) if loads else None for _ in range(max(min(workers, len(trips)), 1))]

        def work(usage: Array | None) -> None:
            """Threads take batches as they go, so that none is left with the slow trips."""
            batch = 1
            workspace = query, answer = self._workspaces.borrow()
            while True:
                with taking:
                    start = untaken[0]
                    untaken[0] += max(min(batch, (len(trips) - start) // len(usages)), 1)
                    part = slice(start, untaken[0])
                if start >= len(trips):
                    break
                report("Routing", start / len(trips))
                started = time.perf_counter()
                if loads:
                    self._run(
                        run_loading,
                        "usage",
                        answer,
                        query,
                        trips[part],
                        self._path_values,
                        costs[part],
                        loads[0][part],
                        usage,
                    )
                else:
                    self._run(run_trips, Silent, answer, query, _SILENT, trips[part], self._cost_values, costs[part])
                batch *= 4 if time.perf_counter() - started < _BATCH_SECONDS / 4 and batch < len(trips) else 1
            self._workspaces.give_back(workspace)

        in_parallel([partial(work, usage) for usage in usages])
        if len(costs) and costs.min() == -np.inf:
            self._checked(self._route(sources[costs.argmin()], targets[costs.argmin()], _SILENT))
        for usage in usages if loads else []:
            loads[1][:] += usage  # type: ignore[index]
        return costs


# These are functions, so that they stay out of Router's public names.


def method_of(router: Router) -> Method:
    return router._method


def costs_between(
    router: Router, sources: Array, targets: Array, workers: int, loads: tuple[Array, Array] | None
) -> Array:
    """Like `costs`, for positions. `loads` are each trip's volume, and the usage by arc to add them to."""
    return router._costs(sources, targets, workers, loads)


def route_or_cycle(router: Router, source: NodeId, target: NodeId, recorder: Recorder = _SILENT) -> Route:
    """Like `route`; but a negative cycle comes back as a route that costs minus infinity."""
    position = router._contents.index.position
    return router._route(position(source), position(target), recorder)


def trace_of(router: Router, source: NodeId, target: NodeId) -> Trace:
    """Like `trace`, and like `route_or_cycle` for a negative cycle."""
    log = Log.empty(3 * router._network.node_count)
    route = route_or_cycle(router, source, target, log)
    if log.written[0] > len(log.events):
        if log.written[0] > max(MOST_EVENTS, 2 * (router._network.arc_count + router._network.node_count)):
            raise WayfrontError(
                f"This search settles {route.stats.settled:,} nodes, too many to record step by step. "
                "Route without a trace (wayfront-cli route), or use a smaller network."
            )
        log = Log.empty(log.written[0])
        route = route_or_cycle(router, source, target, log)
    events = log.events[: log.written[0]]
    events["node"] = router._method.numbering.position[events["node"]]
    position = router._contents.index.position
    return Trace(route, events, router._graph.costs.scale, (position(source), position(target)))
