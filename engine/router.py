"""Queries on one network, with one algorithm and one metric."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from .arrays import Array
from .catalog import Spec, obstacle
from .errors import WayfrontError, quoted
from .network.ids import NodeId
from .network.network import Network, contents_of, graph_of
from .route import Route, Stats, Trace, sum_along
from .search import dijkstra
from .search.method import Method
from .search.queries import Query
from .search.recorders import Log, Recorder, Silent
from .search.runs import Answer, run_to_all, run_trips
from .units import counted
from .workers import report

Q = TypeVar("Q", bound=Query)
_NO_VALUES = np.empty(0)
_BATCH_SECONDS = 0.05  # how long a kernel runs between chances to cancel


class _Workspaces(Generic[Q]):
    """Lends each running query a workspace of its own."""

    def __init__(self, new_query: Callable[[], Q], node_count: int) -> None:
        self._new_query, self._node_count = new_query, node_count
        self._free: list[tuple[Q, Answer]] = []

    @contextmanager
    def borrow(self) -> Iterator[tuple[Q, Answer]]:
        try:
            workspace = self._free.pop()
        except IndexError:
            workspace = self._new_query(), Answer.empty(self._node_count)
        yield workspace
        self._free.append(workspace)


class Router:
    """Prepares the algorithm, or opens its stored index, and answers queries. Threads may share one."""

    def __init__(
        self, network: Network, algorithm: str = "dijkstra", *, metric: str | None = None, cache: bool = True
    ) -> None:
        if not isinstance(network, Network):
            raise WayfrontError(f"Router needs a Network, as load() returns, not {quoted(network)}.")
        self._network, self._contents = network, contents_of(network)
        self._spec = Spec.parse(algorithm)
        self._metric = network.metrics[0] if metric is None else metric
        self._graph = graph_of(network, self._metric)
        if reason := obstacle(self._spec.entry, self._contents, self._metric):
            raise WayfrontError(reason)
        self._method = self._spec.set_up(self._graph, cache)
        self._values = self._contents.metrics[self._metric].values
        self._workspaces = _Workspaces(self._method.new_query, self._graph.node_count)
        self._tree_workspaces = _Workspaces(partial(dijkstra.new_query, self._graph), self._graph.node_count)
        self._kernels: dict[type, Callable[..., None]] = {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """What keeps this algorithm from doing well on this network."""
        weak = self._method.weak_bound
        if weak is None:
            return ()
        return (
            f"The straight-line bound is of little use here: {counted(weak.odd_arcs, 'oddly cheap arc')}, "
            f"such as {self._contents.describe_arc(weak.worst_arc)}, cut it to {weak.strength:.0%} of "
            "what a typical arc would give. The search is nearly as wide as Dijkstra's.",
        )

    def route(self, source: NodeId, target: NodeId) -> Route:
        return self._route(self._contents.index.position(source), self._contents.index.position(target), Silent())

    def trace(self, source: NodeId, target: NodeId) -> Trace:
        """The route, with a log of every step of its search. Logging slows the run that `stats` times."""
        ends = self._contents.index.position(source), self._contents.index.position(target)
        log = Log.empty(3 * self._network.node_count)
        route = self._route(*ends, log)
        if log.written[0] > len(log.events):
            log = Log.empty(log.written[0])
            route = self._route(*ends, log)
        events = log.events[: log.written[0]]
        events["node"] = self._method.numbering.position[events["node"]]
        return Trace(route, events, self._graph.costs.scale)

    def costs(self, sources: Iterable[NodeId], targets: Iterable[NodeId], *, workers: int = 1) -> Array:
        """The cost from each source to the target beside it; infinite where there is no route."""
        starts, ends = self._contents.index.positions(sources), self._contents.index.positions(targets)
        if len(starts) != len(ends):
            raise WayfrontError(f"There are {counted(len(starts), 'source')} but {counted(len(ends), 'target')}.")
        if not isinstance(workers, int | np.integer) or workers < 1:
            raise WayfrontError(f"workers must be a whole number from 1, not {quoted(workers)}.")
        return self._costs(starts, ends, int(workers))

    def costs_from(self, source: NodeId) -> Array:
        """The optimal cost to every node, in the order of `network.ids`, by one Dijkstra search."""
        return self._costs_from(self._contents.index.position(source))

    def matrix(self, sources: Iterable[NodeId], targets: Iterable[NodeId]) -> Array:
        """The cost from every source (rows) to every target (columns)."""
        starts, ends = self._contents.index.positions(sources), self._contents.index.positions(targets)
        one_search_a_row = self._spec.exact and self._method.preparation is None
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

    def _run(self, query: Query, recorder: Recorder, trips: Array, values: Array, costs: Array, answer: Answer) -> None:
        if type(recorder) not in self._kernels:
            self._kernels[type(recorder)] = run_trips.specialised(query, recorder, trips, values, costs, answer)
        self._kernels[type(recorder)](query, recorder, trips, values, costs, answer)

    def _route(self, source: int, target: int, recorder: Recorder) -> Route:
        start, end, _ = self._method.numbering
        trip, costs = np.array([[start[source], (start if source == target else end)[target]]]), np.empty(1)
        with self._workspaces.borrow() as (query, answer):
            self._run(query, recorder, trip, self._path_values, costs, answer)
            settled, fringe, relaxed, max_queue, links, nanoseconds = answer.tally[0].item()
            path = answer.path[:links].copy()
        cost = math.inf if costs[0] == math.inf else sum_along(self._values, path)
        optimum = None if self._spec.exact else lambda: self._exact_router._route(source, target, Silent()).cost
        stats = Stats(settled, fringe, relaxed, max_queue, nanoseconds / 1e9)
        return Route(cost, stats, self._contents, source, path, optimum)

    def _costs_from(self, source: int) -> Array:
        numbering = self._graph.numbering
        by_node = np.empty(self._graph.node_count)
        with self._tree_workspaces.borrow() as (query, answer):
            run_to_all(query, int(numbering.start[source]), self._cost_values, by_node, answer)
        costs = by_node.take(numbering.end)
        costs[source] = 0
        return costs

    def _costs(self, sources: Array, targets: Array, workers: int) -> Array:
        trips = self._method.numbering.trips(sources, targets)
        costs = np.empty(len(trips))
        workers = min(workers, len(trips))
        stopping: list[bool] = []
        if workers <= 1:
            self._fill_costs(trips, costs, stopping)
            return costs
        with ThreadPoolExecutor(workers, thread_name_prefix="wayfront") as pool:
            shares = zip(np.array_split(trips, workers), np.array_split(costs, workers), strict=True)
            try:
                fills = [partial(self._fill_costs, share, its_costs, stopping) for share, its_costs in shares]
                for future in [pool.submit(copy_context().run, fill) for fill in fills]:
                    future.result()
            finally:
                stopping.append(True)  # so that Ctrl-C need not wait for the other shares
        return costs

    def _fill_costs(self, trips: Array, costs: Array, stopping: list[bool]) -> None:
        done, batch = 0, 1
        with self._workspaces.borrow() as (query, answer):
            while done < len(trips) and not stopping:
                report("Routing", done / len(trips))
                started = time.perf_counter()
                part = slice(done, done + batch)
                self._run(query, Silent(), trips[part], self._cost_values, costs[part], answer)
                done += batch
                if time.perf_counter() - started < _BATCH_SECONDS / 4:
                    batch *= 4


def method_of(router: Router) -> Method:
    """The algorithm as set up. A function, so that it stays out of Router's public names."""
    return router._method
