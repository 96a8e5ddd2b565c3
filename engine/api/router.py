"""Queries on one network, with one algorithm and one metric."""

import math
from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..arrays import INFINITY, Array
from ..clock import When
from ..dynamic.changes import is_slowed
from ..errors import WayfrontError, quoted
from ..network.ids import NodeId
from ..queues import DEFAULT_QUEUE, QUEUES
from ..search.loop import LINKS, new_front
from ..search.method import Method
from ..search.one_to_all import OneToAll, run_one_to_all
from ..search.queries import NEGATIVE_CYCLE, OneWay
from ..search.recorders import FORWARD, Log, Recorder, Silent
from ..search.runs import EVERY_NODE, run_to_all
from ..specs import Spec, obstacle
from ..units import counted
from ..workers import report
from .batches import Loads, arcs_of, costs_of
from .journeys import Journeys, Searched
from .network import Network, contents_of, graph_of
from .route import NO_DETAILS, Details, NegativeCycleError, Route, Stats, Trace, sum_along
from .terms import NO_TERMS, Terms
from .workspaces import Workspace, Workspaces

MOST_EVENTS = 30_000_000
_EVENTS_AT_ONCE = 100_000
MOST_CELLS = 200_000_000
_NO_VALUES = np.empty(0)
_SILENT = Silent()


class Router:
    """Prepares the algorithm, or opens its stored index, and answers queries. Threads may share one."""

    def __init__(
        self, network: Network, algorithm: str = "dijkstra", *, metric: str | None = None, cache: bool = True
    ) -> None:
        if not isinstance(network, Network):
            raise WayfrontError(f"Router needs a Network, as load() returns, not {quoted(network)}.")
        self._network, self._contents = network, contents_of(network)
        self._spec = Spec.parse(algorithm)
        self._exact, self._names_a_queue = (
            self._spec.exact,
            self._spec.entry.name == "dijkstra" and "queue" in str(algorithm),
        )
        self._metric = network.metrics[0] if metric is None else metric
        self._graph = graph_of(network, self._metric)
        if reason := obstacle(self._spec, self._contents, self._metric):
            raise WayfrontError(reason)
        self._method = self._spec.set_up(self._graph, cache)
        self._values = self._contents.metrics[self._metric].values
        self._workspaces = Workspaces(self._method.new_query, self._graph.node_count)
        self._journeys = Journeys(network, self._spec, self._metric, cache)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What keeps this algorithm from doing well on this network, or from doing what one might expect."""
        warnings, factors = [], self._contents.factors
        if weak := self._method.weak_bound:
            warnings.append(
                f"The straight-line bound is of little use here: {counted(weak.odd_arcs, 'oddly cheap arc')}, "
                f"such as {self._contents.describe_arc(weak.worst_arc)}, cut it to {weak.strength:.0%} of "
                "what a typical arc would give. Normalising the network (--normalise) raises their costs."
            )
        if (
            factors is not None
            and not is_slowed(self._contents, self._metric)
            and not np.isin(factors, (1, np.inf)).all()
        ):
            warnings.append("A jam makes no road longer, so only the closures change these routes.")
        return tuple(warnings)

    def route(
        self,
        source: NodeId,
        target: NodeId,
        *,
        depart: When | None = None,
        modes: str | None = None,
        previous: Route | None = None,
    ) -> Route:
        """`depart` and `modes` ask for the earliest arrival. D* Lite repairs the search of a `previous` route."""
        if depart is None and modes is None and previous is None:
            position = self._contents.index.position
            return self._checked(self._route(position(source), position(target), _SILENT))
        return self._checked(route_or_cycle(self, source, target, Terms(depart, modes, previous)))

    def trace(
        self,
        source: NodeId,
        target: NodeId,
        *,
        depart: When | None = None,
        modes: str | None = None,
        previous: Route | None = None,
    ) -> Trace:
        """The route, with a log of every step of its search. Logging slows the run that `stats` times."""
        trace = trace_of(self, source, target, Terms(depart, modes, previous))
        self._checked(trace.route)
        return trace

    def costs(self, sources: Iterable[NodeId], targets: Iterable[NodeId], *, workers: int = 1) -> Array:
        """The cost from each source to the target beside it; infinite where there is no route."""
        starts, ends = self._pairs(sources, targets)
        if not isinstance(workers, int | np.integer) or workers < 1:
            raise WayfrontError(f"workers must be a whole number from 1, not {quoted(workers)}.")
        return self._costs(starts, ends, int(workers))

    def paths(self, sources: Iterable[NodeId], targets: Iterable[NodeId]) -> list[Array]:
        """The ids along the route from each source to the target beside it; none where there is no route."""
        starts, ends = self._pairs(sources, targets)
        ids, heads, paths = self._contents.index.ids, self._contents.heads, list[Array]()
        for costs, arcs, first in arcs_of(self._workspaces, self._method.numbering.trips(starts, ends)):
            own = slice(len(paths), len(paths) + len(costs))
            self._refuse_cycles(costs == NEGATIVE_CYCLE, starts[own], ends[own])
            nodes = ids.take(np.insert(heads.take(arcs), first[:-1], starts[own]))
            begins, sizes = first[:-1] + np.arange(len(costs)), (np.diff(first) + 1) * (costs != INFINITY)
            paths += [nodes[begin : begin + size] for begin, size in zip(begins.tolist(), sizes.tolist(), strict=True)]
        return paths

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
    def _to_all(self) -> tuple[object, Workspaces[Any]]:
        """The kernel for costs to all nodes, and its workspaces."""
        arcs, count = self._graph.forward, self._graph.node_count
        if self._method.new_tree_query:
            return run_to_all, Workspaces(self._method.new_tree_query, count)
        if OneToAll.fits(arcs) and not self._names_a_queue:
            return run_one_to_all, Workspaces(partial(OneToAll.of, arcs), 0)
        queue = QUEUES[self._spec.options["queue"] if self._names_a_queue else DEFAULT_QUEUE]
        return run_to_all, Workspaces(lambda: OneWay(new_front(FORWARD, arcs, queue=queue)), count)

    def _pairs(self, sources: Iterable[NodeId], targets: Iterable[NodeId]) -> tuple[Array, Array]:
        starts, ends = self._contents.index.positions(sources), self._contents.index.positions(targets)
        if len(starts) != len(ends):
            raise WayfrontError(f"There are {counted(len(starts), 'source')} but {counted(len(ends), 'target')}.")
        return starts, ends

    def _search(self, source: NodeId, target: NodeId, terms: Terms, recorder: Recorder) -> Searched:
        if terms.previous is not None and (self._method.repairs is None or not isinstance(terms.previous, Route)):
            raise WayfrontError("previous takes a route that dstar-lite found, and only dstar-lite can repair it.")
        if terms.is_journey:
            optimum = None if self._exact else lambda: route_or_cycle(self._exact_router, source, target, terms).cost
            return self._journeys.search(source, target, terms.depart, terms.modes, recorder, optimum)
        ends = self._contents.index.position(source), self._contents.index.position(target)
        route = self._route(*ends, recorder, terms.previous)
        return Searched(route, self._method, self._graph.costs.scale, ends, self._method.numbering.position.take)

    def _route(self, source: int, target: int, recorder: Recorder, previous: Route | None = None) -> Route:
        (start, end, _), repairs = self._method.numbering, self._method.repairs
        goal = (start if source == target else end).item(target)
        workspace, details = self._workspaces.borrow(), NO_DETAILS
        notes = self._resume(workspace, previous, goal) if previous else ()
        cost = workspace.search(start.item(source), goal, recorder, self._path_values)
        path, tally = workspace.answer
        counts = tally.item(0)
        path = path[: counts[LINKS]].copy()
        if repairs:
            details = Details(notes=notes, memory=repairs.remember(workspace.query))
        self._workspaces.give_back(workspace)
        if self._graph.costs.whole and not math.isinf(cost):
            cost = int(cost) if self._sums_exactly else sum_along(self._values, path)
        optimum = None if self._exact else lambda: self._exact_router._route(source, target, _SILENT).cost
        return Route(cost, Stats.of(counts), self._contents, source, path, optimum, details)

    def _resume(self, workspace: Workspace[Any], previous: Route, goal: int) -> tuple[str, ...]:
        memory, repairs = previous._details.memory, self._method.repairs
        if memory and repairs and repairs.resume(workspace.query, memory, goal):
            return ()
        return ("The previous search is of no use for this target or these costs, so this one started afresh.",)

    @cached_property
    def _sums_exactly(self) -> bool:
        return bool(np.abs(self._path_values).sum() < 2**53)

    def _checked(self, route: Route) -> Route:
        if route.cost == -math.inf:
            raise NegativeCycleError(route)
        return route

    def _costs_from(self, source: int) -> Array:
        numbering, (kernel, workspaces) = self._graph.numbering, self._to_all
        whole, workspace = self._graph.costs.whole, workspaces.borrow()
        nodes, costs = (
            numbering.end if whole else EVERY_NODE,
            np.empty(len(numbering.end if whole else numbering.position)),
        )
        if not workspace.run(kernel, "tree", numbering.start.item(source), self._cost_values, np.inf, nodes, costs):
            self._checked(self._route(source, source, _SILENT))
        workspaces.give_back(workspace)
        costs = costs if whole else costs.take(numbering.end)
        costs[source] = 0
        return costs

    def _costs(self, sources: Array, targets: Array, workers: int, loads: Loads | None = None) -> Array:
        values = self._path_values if loads else self._cost_values
        costs = costs_of(self._workspaces, self._method.numbering.trips(sources, targets), values, workers, loads)
        self._refuse_cycles(costs == -np.inf, sources, targets)
        return costs

    def _refuse_cycles(self, met_one: Array, sources: Array, targets: Array) -> None:
        if met_one.any():
            self._checked(self._route(sources[met_one.argmax()], targets[met_one.argmax()], _SILENT))


# These are functions, so that they stay out of Router's public names.


def method_of(router: Router) -> Method:
    return router._method


def costs_between(router: Router, sources: Array, targets: Array, workers: int, loads: Loads | None) -> Array:
    """Like `costs`, for positions."""
    return router._costs(sources, targets, workers, loads)


def route_or_cycle(router: Router, source: NodeId, target: NodeId, terms: Terms = NO_TERMS) -> Route:
    """Like `route`; but a negative cycle comes back as a route that costs minus infinity."""
    return router._search(source, target, terms, _SILENT).route


def method_for(router: Router, source: NodeId, target: NodeId, terms: Terms) -> Method:
    """The one that this trip uses. A journey has its own, with its own index."""
    return router._search(source, target, terms, _SILENT).method if terms.is_journey else router._method


def trace_of(router: Router, source: NodeId, target: NodeId, terms: Terms = NO_TERMS) -> Trace:
    """Like `trace`, and like `route_or_cycle` for a negative cycle."""
    log = Log.empty(3 * router._network.node_count)
    searched = router._search(source, target, terms, log)
    if log.written[0] > len(log.events):
        if log.written[0] > max(MOST_EVENTS, 2 * (router._network.arc_count + router._network.node_count)):
            raise WayfrontError(
                f"This search settles {searched.route.stats.settled:,} nodes, too many to record step by step. "
                "Route without a trace (wayfront-cli route), or use a smaller network."
            )
        log = Log.empty(log.written[0])
        searched = router._search(source, target, terms, log)
    events = log.events[: log.written[0]]
    for start in range(0, len(events), _EVENTS_AT_ONCE):
        part = events[start : start + _EVENTS_AT_ONCE]
        part["node"] = searched.positions_of(part["label"])
    return Trace(searched.route, events, searched.scale, searched.ends, searched.method)
