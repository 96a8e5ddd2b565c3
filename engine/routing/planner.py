"""Queries on one network, with one algorithm and one metric: a question in, an answer out."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from ..network.course import Course, sum_in_order
from ..network.places import ends_of
from ..network.seeds import Seeds
from ..network.snapping import OFF_ROAD, SOURCE, TARGET, Point
from ..search.one_to_all import EVERY_NODE, WantedCosts, run_to_all
from ..search.queries import NEGATIVE_CYCLE, Query
from ..search.runs import UNSEEDED, SeededTrips
from ..search.trace import EventLog, name_nodes
from ..search.trips import SeedArray, seeds_at
from ..support import WayfrontError, report
from ..support.arrays import INFINITY, ArcArray, Array, MaskArray, MetricArray, NodeArray
from ..techniques.base.abilities import ManyToMany, Repairing, weak_bound_of
from ..techniques.specs import BASELINE, Spec
from .answers import NO_DETAILS, Answer, Details, SearchTrace, nodes_of
from .batches import arcs_of, costs_of, usage_of
from .journeys import JourneyPlanner
from .matrices import table_between
from .network import RoadNetwork
from .options import NO_OPTIONS, QueryOptions
from .point_trips import PointTrips, Round
from .trip_ends import End, Ends, SnappedTrip, are_nodes, as_records, at_one_node, seeds_of_trips, snap_trips
from .workspaces import Workspace, Workspaces

MOST_EVENTS = 30_000_000
MOST_CELLS = 200_000_000
_POINT_TRIPS_AT_ONCE = 50_000
_NO_VALUES = np.empty(0)
_NO_REPAIR = "The previous search is of no use for this target or these costs, so this one started afresh."


class Planner:
    """Prepares the algorithm, or opens its stored index, and answers queries. Threads may share one.

    Single trips go by node ids, since a mode rule can change the positions. Batches go by positions.
    """

    def __init__(self, network: RoadNetwork, spec: Spec, metric: str, use_cache: bool = True) -> None:
        self.network, self.spec, self.metric, self._data = network, spec, metric, network.data
        self._graph = graph = network.graph(metric)
        if reason := spec.obstacle(network.data, metric):
            raise WayfrontError(reason)
        self.algorithm = spec.prepare(graph, use_cache)
        self._exact, self._repairer = spec.exact, self.algorithm if isinstance(self.algorithm, Repairing) else None
        # As the kernels sum them. Never empty, since that would tell them to skip the path.
        self._path_values = graph.values.astype(np.float64, copy=False) if len(graph.values) else np.zeros(1)
        self._whole = graph.costs.whole
        self._cost_values = _NO_VALUES if self._whole else self._path_values
        self._workspaces = Workspaces(self.algorithm.new_query, graph.node_count, self._path_values)
        self._to_all = Workspaces(self.algorithm.new_one_to_all, graph.node_count, _NO_VALUES)
        self._journeys = JourneyPlanner(network, spec, metric, use_cache)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What keeps this algorithm from doing well on this network, or from doing what one might expect."""
        warnings, data = [], self._data
        if weak := weak_bound_of(self.algorithm):
            warnings.append(weak.describe(data))
        ignored = None if data.is_slowed(self.metric) else data.factors
        if ignored is not None and not np.isin(ignored, (1, np.inf)).all():
            warnings.append("A jam makes no road longer, so only the closures change these routes.")
        return tuple(warnings)

    @property
    def normalising_would_help(self) -> bool:
        return weak_bound_of(self.algorithm) is not None

    def answer(
        self, source: End, target: End, options: QueryOptions = NO_OPTIONS, log: EventLog | None = None
    ) -> Answer:
        """A negative cycle is an answer too, unless it is `checked`."""
        data, algorithm, previous = self._data, self.algorithm, options.previous
        optimum = None if self._exact else partial(self._optimal_cost, source, target, options)
        if previous is not None and not (self._repairer and isinstance(previous, Answer)):
            raise WayfrontError("previous takes a route that dstar-lite found, and only dstar-lite can repair it.")
        if options is not NO_OPTIONS and options.is_journey:
            return self._journeys.answer(source, target, options, log, optimum)

        details, trip, seeded = NO_DETAILS, None, UNSEEDED
        if isinstance(source, Point) or isinstance(target, Point):
            snaps, seeds, warnings = SnappedTrip.of(self.network.end_places(), data.index, source, target)
            first, last, details = snaps[SOURCE].node, snaps[TARGET].node, Details(snaps=snaps, snap_warnings=warnings)
            if seeds:
                trip = self._point_trips(seeds)
                searches = trip.first_round()
                seeded = searches.seeded
                details = details._replace(seeds=nodes_of(seeds, seeded.seeds["cost"], algorithm.numbering))
        else:
            first, last = data.index.position(source), data.index.position(target)
        start, goal = algorithm.numbering.trip(first, last)

        workspace = self._workspaces.borrow()
        if self._repairer:
            targets = seeded.seeds[seeded.first[1] :] if trip else seeds_at(goal)
            details = details._replace(notes=self._resume(workspace.query, previous, targets))
        cost, path, counters = workspace.search(start, goal, log, seeded)
        if self._repairer:
            details = details._replace(saved_search=self._repairer.save(workspace.query, targets))
        if log:
            name_nodes(log, partial(algorithm.positions_of, workspace.query))
        if trip and cost > -math.inf and (course := self._whole_course(trip, searches, workspace, cost, path)):
            cost, path, first, last = trip.costs.item(), course.path, course.source, course.nodes.item(-1)
            details = details._replace(trim=course.trim, metric=self.metric)
        elif self._whole and not math.isinf(cost):
            cost = int(cost) if self._sums_exactly else sum_in_order(self._graph.values[path])
        self._workspaces.give_back(workspace)
        return Answer(cost, path, counters, data, first, last, algorithm, optimum, details)

    def trace(self, source: End, target: End, options: QueryOptions = NO_OPTIONS) -> SearchTrace:
        log = EventLog.empty(3 * self._graph.node_count)
        answer = self.answer(source, target, options, log)
        if log.written[0] > len(log.events):
            if log.written[0] > max(MOST_EVENTS, 2 * (self._graph.arc_count + self._graph.node_count)):
                raise WayfrontError(
                    f"This search settles {answer.stats.settled:,} nodes, too many to record step by step. "
                    "Route without a trace (wayfront-cli route), or use a smaller network."
                )
            log = EventLog.empty(log.written[0])
            answer = self.answer(source, target, options, log)
        events = log.events[: log.written[0]]
        if answer.network.turns:
            events["arc"] = answer.network.split.originals(events["arc"])
        return SearchTrace(answer, events)

    def costs(self, sources: Ends, targets: Ends, workers: int = 1) -> MetricArray:
        if not are_nodes(sources, targets):
            return np.concatenate([[], *(trips.costs for trips in self._solved(sources, targets, workers))])
        costs = costs_of(self._workspaces, self.algorithm.numbering.trips(sources, targets), self._cost_values, workers)
        self._refuse_cycles(costs == -np.inf, sources)
        return costs

    def usage(self, sources: NodeArray, targets: NodeArray, volumes: Array, workers: int) -> tuple[MetricArray, Array]:
        """The costs, and by arc the volume of the trips that take it."""
        trips, split = self.algorithm.numbering.trips(sources, targets), self._data.split
        costs, usage = usage_of(self._workspaces, trips, self._path_values, workers, volumes)
        self._refuse_cycles(costs == -np.inf, sources)
        np.add.at(usage, split.copies["arc"], usage[split.first_copy : len(split.tails)].copy())
        return costs, usage[: split.first_copy]

    def courses(self, sources: Ends, targets: Ends, workers: int = 1) -> Iterator[Course | None]:
        """None where there is no route."""
        if not are_nodes(sources, targets):
            for trips in self._solved(sources, targets, workers):
                yield from trips.courses(self._paths(trips.searched()))
            return
        for source, path in zip(
            sources.tolist(), self._paths(self.algorithm.numbering.trips(sources, targets)), strict=True
        ):
            yield None if path is None else Course(self._data, source, path)

    def paths(self, sources: Ends, targets: Ends) -> list[Array]:
        """The ids along each route."""
        ids, paths = self.network.ids, list[Array]()
        if not are_nodes(sources, targets):
            return [ids[course.nodes] if course else ids[:0] for course in self.courses(sources, targets)]
        for costs, arcs, first in arcs_of(self._workspaces, self.algorithm.numbering.trips(sources, targets)):
            starts = sources[len(paths) : len(paths) + len(costs)]
            self._refuse_cycles(costs == NEGATIVE_CYCLE, starts)
            nodes = ids.take(np.insert(self._heads.take(arcs), first[:-1], starts))
            begins, sizes = first[:-1] + np.arange(len(costs)), np.where(costs == INFINITY, 0, np.diff(first) + 1)
            paths += [nodes[begin : begin + size] for begin, size in zip(begins.tolist(), sizes.tolist(), strict=True)]
        return paths

    def costs_from(self, source: int | Point) -> MetricArray:
        """By position."""
        ends = self._graph.numbering.end
        if isinstance(source, Point):
            places = self.network.end_places()[SOURCE]
            snaps = places.snap(ends_of([source]), SOURCE)
            if snaps["road"][0] != OFF_ROAD:
                seeds = places.seeds(snaps, SOURCE)
                head_starts = zip(seeds.node.tolist(), seeds.costs(self._data, self.metric), strict=True)
                return np.asarray(np.min([cost + self._tree(node, ends) for node, cost in head_starts], axis=0))
            source = int(snaps["node"].item())
        costs = self._tree(source, ends)
        costs[source] = 0
        return costs

    def tree(self, source: int) -> MetricArray:
        """From a node of the split network to all of those."""
        return self._tree(source, self._graph.numbering.node)

    def matrix(self, sources: Ends, targets: Ends) -> MetricArray:
        if len(sources) * len(targets) > MOST_CELLS:
            raise WayfrontError(
                f"A matrix of {len(sources):,} × {len(targets):,} is past the limit of {MOST_CELLS:,} costs."
            )
        if are_nodes(sources, targets):
            table = self._table(sources, self._data.split.end[targets])
            table[sources[:, None] == targets] = 0  # a zone is two nodes
            return table
        if not len(sources) or not len(targets):
            return np.empty((len(sources), len(targets)))
        places, sources, targets = self.network.end_places()[SOURCE], as_records(sources), as_records(targets)
        starts, ends = places.snap(sources, SOURCE), places.snap(targets, TARGET)
        table = table_between(
            self._data, self.metric, places.seeds(starts, SOURCE), places.seeds(ends, TARGET), self._table
        )
        table[(sources[:, None] == targets) | at_one_node(starts[:, None], ends)] = 0
        return table

    @cached_property
    def _baseline(self) -> "Planner":
        return Planner(self.network, BASELINE, self.metric)

    @cached_property
    def _sums_exactly(self) -> bool:
        return bool(np.abs(self._path_values).sum() < 2**53)

    @cached_property
    def _heads(self) -> NodeArray:
        return self._data.split.spread(self._data.heads)

    def _optimal_cost(self, source: End, target: End, options: QueryOptions) -> float:
        return self._baseline.answer(source, target, options).cost

    def _resume(self, query: Query, previous: Answer | None, targets: SeedArray) -> tuple[str, ...]:
        if previous is None:
            return ()
        saved = previous.details.saved_search
        return () if saved and self._repairer and self._repairer.resume(query, saved, targets) else (_NO_REPAIR,)

    def _point_trips(self, seeds: Seeds) -> PointTrips:
        return PointTrips(self._data, self.metric, self._graph, self.algorithm.numbering, seeds)

    def _whole_course(
        self, trip: PointTrips, searches: Round, workspace: Workspace[Query], cost: float, path: ArcArray
    ) -> Course | None:
        """Of a single trip, from what its first search found."""
        doubts = trip.keep(searches, np.array([cost]), workspace.trip)
        searched = trip.searched()
        if self._exact:
            trip.remove_doubt(partial(workspace.seeded_costs, values=self._cost_values), *doubts)
        if len(trip.searched()) and not np.array_equal(searched, trip.searched()):
            start, goal = trip.searched()[0]
            path = workspace.search(int(start), int(goal), None)[1]
        return next(trip.courses(iter([path])))

    def _solved(self, sources: Ends, targets: Ends, workers: int) -> Iterator[PointTrips]:
        def run(seeded: SeededTrips) -> tuple[MetricArray, Array]:
            taken = np.zeros((len(seeded.limits), 2), np.uint32)
            return costs_of(self._workspaces, taken, self._cost_values, workers, seeded), taken

        places = self.network.end_places()
        for begin in range(0, len(sources), _POINT_TRIPS_AT_ONCE):
            part = slice(begin, begin + _POINT_TRIPS_AT_ONCE)
            trips = self._point_trips(seeds_of_trips(places, *snap_trips(places, sources[part], targets[part])))
            searches = trips.first_round()
            doubts = trips.keep(searches, *run(searches.seeded))
            if self._exact:
                trips.remove_doubt(run, *doubts)
            if (trips.costs == -np.inf).any():
                self._raise_cycle(*trips.sources_of(int(trips.costs.argmin())))
            yield trips

    def _paths(self, trips: Array) -> Iterator[ArcArray | None]:
        done = 0
        for costs, arcs, first in arcs_of(self._workspaces, trips):
            self._refuse_cycles(
                costs == NEGATIVE_CYCLE, self.algorithm.numbering.position[trips[done:, 0][: len(costs)]]
            )
            for cost, path in zip(costs.tolist(), np.split(arcs.copy(), first[1:-1]), strict=True):
                yield None if cost == INFINITY else path
            done += len(costs)

    def _tree(self, source: int, wanted: NodeArray) -> MetricArray:
        """From a node of the split network to nodes of the graph."""
        whole, workspace = self._whole, self._to_all.borrow()
        costs = np.empty(len(wanted) if whole else self._graph.node_count)
        root = self._graph.numbering.node.item(source)
        if not workspace.run(
            run_to_all, root, WantedCosts(self._cost_values, np.inf, wanted if whole else EVERY_NODE, costs)
        ):
            self._raise_cycle(self._data.split.position[source])
        self._to_all.give_back(workspace)
        return costs if whole else costs.take(wanted)

    def _table(self, sources: NodeArray, targets: NodeArray) -> MetricArray:
        """Between nodes of the split network."""
        algorithm, numbering = self.algorithm, self.algorithm.numbering
        if isinstance(algorithm, ManyToMany):
            return algorithm.many_to_many(numbering.node[sources], numbering.node[targets], self._graph.values)
        table, trips = np.empty((len(sources), len(targets))), np.stack([numbering.node[targets]] * 2, axis=1)
        for row, source in enumerate(sources.tolist()):
            report("Filling the matrix", row / len(sources))
            if self._exact and len(targets) >= max(algorithm.queries_per_tree, 1):
                table[row] = self._tree(source, self._graph.numbering.node[targets])
            else:
                trips[:, 0] = numbering.node[source]
                table[row] = costs_of(self._workspaces, trips, self._cost_values)
                self._refuse_cycles(table[row] == -np.inf, numbering.position[trips[:, 0]])
        return table

    def _refuse_cycles(self, met_one: MaskArray, sources: NodeArray) -> None:
        if met_one.any():
            self._raise_cycle(sources[met_one.argmax()])

    def _raise_cycle(self, *sources: int) -> None:
        for source in sources:
            self.answer(self.network.ids[source], self.network.ids[source]).checked()
