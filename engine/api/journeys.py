"""A router's answers to trips that have a departure or a mode rule."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..clock import When
from ..dynamic.automaton import Automaton
from ..dynamic.itinerary import Itinerary
from ..dynamic.journey import Journey
from ..dynamic.timed_graph import TimedGraph
from ..dynamic.world import Recent
from ..errors import WayfrontError
from ..network.ids import NodeId
from ..queues import QUEUES
from ..search.method import Guide, Method
from ..search.recorders import Log, Recorder
from ..specs import Spec, journey_obstacle
from .network import Network, contents_of, graph_of, with_all_modes, world_of
from .route import Details, Route, Stats
from .workspaces import Workspace, Workspaces

WEAK_ON_A_JOURNEY = "Some hop or road takes next to no time, so the straight line bounds little here. Try ALT."
_MOST_LABELS = 100_000_000
_FIRST_EXTRAS = 20_000
_ROUND_TRIP = "A trip to its own source goes out and back, since the mode rule does not allow staying put."
_WITH_PATH = np.zeros(1)


class Searched(NamedTuple):
    """A route, with what it takes to read the log of its search."""

    route: Route
    method: Method
    scale: float
    ends: tuple[int, int]
    positions_of: Callable[[Array], Array]  # of labels


class _Search:
    """For one timed graph and one rule."""

    def __init__(self, timed: TimedGraph, rule: Automaton, guide: Guide, queue: str) -> None:
        self.timed, self._new = timed, partial(Journey.of, timed, rule, guide, QUEUES[queue])
        self._plain = timed.graph.node_count * len(rule.moves)
        self.make_room(_FIRST_EXTRAS * bool(len(timed.rides.restrictions.nodes)))
        self.method = Method(
            timed.graph.numbering,
            partial(self._new, 0),
            guide.preparation,
            weak_bound=guide.weak_bound,
            insights=guide.insights,
        )

    def make_room(self, extras: int) -> None:
        if self._plain + extras > _MOST_LABELS:
            raise WayfrontError(
                f"This search needs over {_MOST_LABELS:,} labels. Use a simpler mode rule, or a smaller network."
            )
        self.workspaces = Workspaces(partial(self._new, extras), 0)


class Journeys:
    def __init__(self, network: Network, spec: Spec, metric: str, use_cache: bool) -> None:
        self._network, self._spec, self._metric, self._use_cache = network, spec, metric, use_cache
        self._guides: Recent[tuple[TimedGraph, Guide]] = Recent(3)
        self._searches: Recent[_Search] = Recent(8)

    def search(
        self,
        source: NodeId,
        target: NodeId,
        depart: When | None,
        modes: str | None,
        recorder: Recorder,
        optimum: Callable[[], float] | None,
    ) -> Searched:
        if reason := journey_obstacle(self._spec):
            raise WayfrontError(reason)
        network = self._network if modes is None else with_all_modes(self._network)
        contents, world = contents_of(network), world_of(network)
        ends = contents.index.position(source), contents.index.position(target)
        question = world.question(self._metric, depart, modes)
        timed, rule, start = (
            world.graph_for(graph_of(network, self._metric), self._metric, question),
            question.rule,
            question.start,
        )
        search = self._searches.get(
            (id(timed), rule.moves.tobytes(), rule.accepting.tobytes()), partial(self._set_up, timed, rule)
        )

        inner_start = 0
        if question.day and world.days and start and start.moment:
            inner_start = round((start.moment.timestamp() - world.days.zero(question.day)) * timed.graph.costs.scale)
        trip = timed.graph.numbering.trips(np.array(ends[:1]), np.array(ends[1:]))[0].tolist()
        workspaces, workspace, found = _run(search, trip, (start.seconds if start else 0, inner_start), recorder)
        journey = workspace.query
        passages = journey.passages[: journey.passage_count[0] if found else 0][::-1]
        itinerary = Itinerary(contents, timed, passages, start, inner_start)
        stats = Stats.of(workspace.answer.tally.item(0))
        extras = journey.voyage.product.extras["plain"][: journey.voyage.trip[0]["extras"]].copy()
        plain_count = journey.voyage.product.plain_count
        workspaces.give_back(workspace)

        def positions_of(labels: Array) -> Array:
            plain = labels.copy()
            is_extra = labels >= plain_count
            plain[is_extra] = extras[labels[is_extra] - plain_count]
            return np.asarray(timed.graph.numbering.position[plain % timed.graph.node_count])

        notes = question.notes + [_ROUND_TRIP] * (ends[0] == ends[1] and bool(itinerary.legs))
        details = Details(start, tuple(itinerary.legs), tuple(notes))
        route = Route(itinerary.cost if found else math.inf, stats, contents, ends[0], itinerary.path, optimum, details)
        return Searched(route, search.method, timed.graph.costs.scale, ends, positions_of)

    def _set_up(self, timed: TimedGraph, rule: Automaton) -> _Search:
        # Each entry holds its graph, so that no other can come to have the same id.
        _, guide = self._guides.get(id(timed), lambda: (timed, self._spec.guide(timed.graph, self._use_cache)))
        return _Search(timed, rule, guide, self._spec.options["queue"])


def _run(
    search: _Search, trip: list[int], start: tuple[float, int], recorder: Recorder
) -> tuple[Workspaces[Journey], Workspace[Journey], bool]:
    """Again with more extra labels, if they run out."""
    while True:
        workspaces = search.workspaces
        workspace = workspaces.borrow()
        voyage = workspace.query.voyage
        voyage.trip["clock"], voyage.trip["start"] = start
        found = workspace.search(trip[0], trip[1], recorder, _WITH_PATH) < math.inf
        if voyage.trip[0]["extras"] <= len(voyage.product.extras):
            return workspaces, workspace, found
        search.make_room(4 * len(voyage.product.extras))
        if isinstance(recorder, Log):
            recorder.written[0] = 0
