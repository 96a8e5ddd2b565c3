"""Queries on one network, with one algorithm and one metric: a question in, an answer out."""

import math
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..network.builder import NetworkData
from ..network.ids import NodeId
from ..search.one_to_all import EVERY_NODE, WantedCosts, run_to_all
from ..search.queries import NEGATIVE_CYCLE, Query
from ..search.trace import EventLog, name_nodes, rewound
from ..support import LruCache, WayfrontError, report
from ..support.arrays import INFINITY, Array, MaskArray, MetricArray, NodeArray
from ..techniques.base.abilities import ManyToMany, Repairing, weak_bound_of
from ..techniques.base.prepared import PreparedAlgorithm
from ..techniques.base.time_dependent import TimeDependent
from ..techniques.specs import BASELINE, Spec
from ..traffic.changes import is_slowed
from ..transit.itinerary import Itinerary
from ..transit.model import JourneyRequest
from ..transit.query import itinerary_of, set_departure
from .answers import NO_DETAILS, Answer, Details, SearchTrace, sum_along
from .batches import Loads, arcs_of, costs_of
from .network import RoadNetwork
from .options import NO_OPTIONS, QueryOptions
from .workspaces import Workspaces

MOST_EVENTS = 30_000_000
MOST_CELLS = 200_000_000
_NO_VALUES = np.empty(0)
_ROUND_TRIP = "A trip to its own source goes out and back, since the mode rule does not allow staying put."
_NO_REPAIR = "The previous search is of no use for this target or these costs, so this one started afresh."


class _Search(NamedTuple):
    """An algorithm that is ready to run on a network."""

    network: NetworkData
    algorithm: Any  # a PreparedAlgorithm; for a journey, a TimeDependent
    workspaces: Workspaces[Any]
    journey: JourneyRequest | None = None


class Planner:
    """Prepares the algorithm, or opens its stored index, and answers queries. Threads may share one.

    Single trips go by node ids, since a mode rule can change the positions. Batches go by positions.
    """

    def __init__(self, network: RoadNetwork, spec: Spec, metric: str, use_cache: bool = True) -> None:
        self.network, self.spec, self.metric, self._use_cache = network, spec, metric, use_cache
        self._graph = network.graph(metric)
        if reason := spec.obstacle(network.data, metric):
            raise WayfrontError(reason)
        self.algorithm = spec.prepare(self._graph, use_cache)
        self._exact, self._repairer = spec.exact, self.algorithm if isinstance(self.algorithm, Repairing) else None
        self._values = network.data.metrics[metric].values
        # As the kernels sum them. Never empty, since that would tell them to skip the path.
        self._path_values = self._values.astype(np.float64, copy=False) if len(self._values) else np.zeros(1)
        self._whole = self._graph.costs.whole
        self._cost_values = _NO_VALUES if self._whole else self._path_values
        self._static = self._ready(network.data, self.algorithm)
        self._to_all = Workspaces(self.algorithm.new_one_to_all, self._graph.node_count, _NO_VALUES)
        self._potential_factories: LruCache[PreparedAlgorithm] = LruCache(3)
        self._time_dependent: LruCache[_Search] = LruCache(8)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What keeps this algorithm from doing well on this network, or from doing what one might expect."""
        warnings, data = [], self.network.data
        if weak := weak_bound_of(self.algorithm):
            warnings.append(weak.describe(data))
        ignored = None if is_slowed(data, self.metric) else data.factors
        if ignored is not None and not np.isin(ignored, (1, np.inf)).all():
            warnings.append("A jam makes no road longer, so only the closures change these routes.")
        return tuple(warnings)

    @property
    def normalising_would_help(self) -> bool:
        return weak_bound_of(self.algorithm) is not None

    def answer(
        self, source: NodeId, target: NodeId, options: QueryOptions = NO_OPTIONS, log: EventLog | None = None
    ) -> Answer:
        """A negative cycle is an answer too, unless it is `checked`."""
        network, algorithm, workspaces, journey = self._static if options is NO_OPTIONS else self._search_for(options)
        first, last = network.index.position(source), network.index.position(target)
        start, goal = algorithm.numbering.trip(first, last)

        workspace = workspaces.borrow()
        query, details = workspace.query, NO_DETAILS
        if journey:
            set_departure(query, journey)
        notes = self._resume(query, options.previous, goal) if options.previous else ()
        cost, path, counters = workspace.search(start, goal, log)
        if journey and algorithm.has_outgrown(query):
            return self.answer(source, target, options, log and rewound(log))
        if journey:
            itinerary = itinerary_of(query, algorithm.timed, journey, found=cost < math.inf)
            cost, path, details = itinerary.cost, itinerary.path, _details_of(itinerary, journey, first == last)
        elif self._whole and not math.isinf(cost):
            cost = int(cost) if self._sums_exactly else sum_along(self._values, path)
        if self._repairer:
            details = Details(notes=notes, saved_search=self._repairer.save(query))
        if log:
            name_nodes(log, partial(algorithm.positions_of, query))
        workspaces.give_back(workspace)

        optimum = None if self._exact else partial(self._optimal_cost, source, target, options)
        return Answer(cost, path, counters, network, first, last, algorithm, optimum, details)

    def trace(self, source: NodeId, target: NodeId, options: QueryOptions = NO_OPTIONS) -> SearchTrace:
        log = EventLog.empty(3 * self.network.node_count)
        answer = self.answer(source, target, options, log)
        if log.written[0] > len(log.events):
            if log.written[0] > max(MOST_EVENTS, 2 * (self.network.arc_count + self.network.node_count)):
                raise WayfrontError(
                    f"This search settles {answer.stats.settled:,} nodes, too many to record step by step. "
                    "Route without a trace (wayfront-cli route), or use a smaller network."
                )
            log = EventLog.empty(log.written[0])
            answer = self.answer(source, target, options, log)
        return SearchTrace(answer, log.events[: log.written[0]])

    def costs(
        self, sources: NodeArray, targets: NodeArray, workers: int = 1, loads: Loads | None = None
    ) -> MetricArray:
        values = self._path_values if loads else self._cost_values
        costs = costs_of(
            self._static.workspaces, self.algorithm.numbering.trips(sources, targets), values, workers, loads
        )
        self._refuse_cycles(costs == -np.inf, sources)
        return costs

    def paths(self, sources: NodeArray, targets: NodeArray) -> list[Array]:
        """The ids along each route."""
        ids, heads, paths = self.network.ids, self.network.data.heads, list[Array]()
        for costs, arcs, first in arcs_of(self._static.workspaces, self.algorithm.numbering.trips(sources, targets)):
            starts = sources[len(paths) : len(paths) + len(costs)]
            self._refuse_cycles(costs == NEGATIVE_CYCLE, starts)
            nodes = ids.take(np.insert(heads.take(arcs), first[:-1], starts))
            begins, sizes = first[:-1] + np.arange(len(costs)), np.where(costs == INFINITY, 0, np.diff(first) + 1)
            paths += [nodes[begin : begin + size] for begin, size in zip(begins.tolist(), sizes.tolist(), strict=True)]
        return paths

    def costs_from(self, source: int) -> MetricArray:
        numbering, whole, workspace = self._graph.numbering, self._whole, self._to_all.borrow()
        costs = np.empty(len(numbering.end if whole else numbering.position))
        wanted = WantedCosts(self._cost_values, np.inf, numbering.end if whole else EVERY_NODE, costs)
        if not workspace.run(run_to_all, numbering.start.item(source), wanted):
            self._raise_cycle(source)
        self._to_all.give_back(workspace)
        costs = costs if whole else costs.take(numbering.end)
        costs[source] = 0
        return costs

    def matrix(self, sources: NodeArray, targets: NodeArray) -> MetricArray:
        if len(sources) * len(targets) > MOST_CELLS:
            raise WayfrontError(
                f"A matrix of {len(sources):,} × {len(targets):,} is past the limit of {MOST_CELLS:,} costs."
            )
        algorithm, numbering = self.algorithm, self.algorithm.numbering
        if isinstance(algorithm, ManyToMany):
            table = algorithm.many_to_many(numbering.start[sources], numbering.end[targets], self._values)
            table[sources[:, None] == targets] = 0  # a zone is two nodes
            return table
        table = np.empty((len(sources), len(targets)))
        for row, source in enumerate(sources):
            report("Filling the matrix", row / len(sources))
            if self._exact and len(targets) >= algorithm.queries_per_tree:
                table[row] = self.costs_from(source)[targets]
            else:
                table[row] = self.costs(np.full(len(targets), source), targets)
        return table

    @cached_property
    def _baseline(self) -> "Planner":
        return Planner(self.network, BASELINE, self.metric)

    @cached_property
    def _sums_exactly(self) -> bool:
        return bool(np.abs(self._path_values).sum() < 2**53)

    def _ready(self, network: NetworkData, algorithm: PreparedAlgorithm) -> _Search:
        return _Search(
            network, algorithm, Workspaces(algorithm.new_query, algorithm.graph.node_count, self._path_values)
        )

    def _optimal_cost(self, source: NodeId, target: NodeId, options: QueryOptions) -> float:
        return self._baseline.answer(source, target, options).cost

    def _search_for(self, options: QueryOptions) -> _Search:
        if options.previous is not None and not (self._repairer and isinstance(options.previous, Answer)):
            raise WayfrontError("previous takes a route that dstar-lite found, and only dstar-lite can repair it.")
        if not options.is_journey:
            return self._static
        if reason := self.spec.journey_obstacle():
            raise WayfrontError(reason)
        network = self.network if options.modes is None else self.network.with_all_modes()
        request = network.journeys.request(self.metric, options.depart, options.modes)
        timed, rule = network.journeys.graph_for(network.graph(self.metric), self.metric, request), request.rule

        def prepare() -> _Search:
            potentials = self._potential_factories.get(
                timed.graph, partial(self.spec.prepare, timed.graph, self._use_cache)
            )
            return self._ready(network.data, TimeDependent(timed, rule, potentials))

        key = timed.graph, rule.moves.tobytes(), rule.accepting.tobytes()
        return self._time_dependent.get(key, prepare)._replace(journey=request)

    def _resume(self, query: Query, previous: Answer, goal: int) -> tuple[str, ...]:
        saved = previous.details.saved_search
        return () if saved and self._repairer and self._repairer.resume(query, saved, goal) else (_NO_REPAIR,)

    def _refuse_cycles(self, met_one: MaskArray, sources: NodeArray) -> None:
        if met_one.any():
            self._raise_cycle(sources[met_one.argmax()])

    def _raise_cycle(self, source: int) -> None:
        self.answer(self.network.ids[source], self.network.ids[source]).checked()


def _details_of(itinerary: Itinerary, journey: JourneyRequest, ends_at_its_source: bool) -> Details:
    notes = [*journey.notes, _ROUND_TRIP] if ends_at_its_source and itinerary.legs else journey.notes
    return Details(journey.start, tuple(itinerary.legs), tuple(notes))
