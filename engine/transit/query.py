"""The one-way search for the earliest arrival that a mode rule allows."""

import math
from typing import NamedTuple, cast

import numpy as np

from ..jit import compiled_methods
from ..network.graph import FORWARD
from ..search.loop import finish, settle_next, start
from ..search.potentials import Potential
from ..search.queues import QueueKind
from ..search.queues.base import length
from ..search.state import SearchState, new_search_state
from ..search.trace import Recorder
from ..support.arrays import INFINITY, NONE, ArcArray, Array, MaskArray
from .automaton import Automaton
from .cost_model import EXTRA, TRIP, ProductGraph, TimeDependentCosts, forget_extras, place_of
from .graph import TimeDependentGraph
from .itinerary import Itinerary
from .model import JourneyRequest

PATH_STEP = np.dtype([("cost", "i8"), ("edge", "i8")])


@compiled_methods
class ByNode(NamedTuple):
    """A bound for a label is the bound for its node."""

    potential: Potential
    product: ProductGraph

    def begin_query(self, root: int, goal: int) -> None:
        self.potential.begin_query(root, goal)

    def key(self, node: int, cost: int) -> int:
        return self.potential.key(place_of(self.product, node)[1], cost)


@compiled_methods
class ForbiddenByRule(NamedTuple):
    unused: int = 0

    def begin_query(self, root: int, goal: int) -> None:
        pass

    def excludes(self, node: int) -> bool:
        return node == NONE


@compiled_methods
class Accepted(NamedTuple):
    product: ProductGraph
    accepting: MaskArray
    target: int
    label: Array  # one: where the search ended

    def notice(self, node: int, cost: int) -> None:
        pass

    def ends_at(self, node: int) -> bool:
        state, place = place_of(self.product, node)
        self.label[0] = node
        return bool(place == self.target and self.accepting[state])


@compiled_methods
class JourneyQuery(NamedTuple):
    state: SearchState
    accepting: MaskArray
    last_label: Array
    steps: Array  # of the route, from the last to the first
    step_count: Array

    @staticmethod
    def of(
        timed: TimeDependentGraph, rule: Automaton, queue: QueueKind, potential: Potential, max_rise: int, extras: int
    ) -> "JourneyQuery":
        nodes = timed.graph.node_count
        plain = nodes * len(rule.moves)
        cost_model = TimeDependentCosts(
            timed.arcs,
            timed.points,
            timed.first_points,
            timed.rides.times,
            timed.rides.transfer_rules,
            rule.moves,
            ProductGraph(nodes, plain, np.zeros(extras, EXTRA)),
            1 / timed.graph.costs.scale,
            np.zeros(1, TRIP),
            np.full(plain if extras else 0, NONE, np.uint32),
        )
        state = new_search_state(
            FORWARD,
            timed.graph.forward,
            queue=queue,
            potential=ByNode(potential, cost_model.product),
            node_filter=ForbiddenByRule(),
            max_rise=max_rise + timed.longest_delay,
            cost_model=cost_model,
            label_count=plain + extras,
        )
        return JourneyQuery(
            state,
            rule.accepting,
            np.zeros(1, np.uint32),
            np.empty(plain + extras, PATH_STEP),
            np.zeros(1, np.int64),
        )

    @property
    def cost_model(self) -> TimeDependentCosts:
        return cast(TimeDependentCosts, self.state.cost_model)

    def search(self, source: int, target: int, counters: Array, recorder: Recorder) -> int:
        state, counts = self.state, counters[0]
        cost_model: TimeDependentCosts = state.cost_model  # type: ignore[assignment]
        goal = Accepted(cost_model.product, self.accepting, target, self.last_label)
        forget_extras(cost_model)
        start(state, source, target, recorder)
        counts["max_queue"] = 1
        while length(state.queue) and not counts["stop"]:
            if settle_next(state, goal, counters, recorder):
                return int(state.labels.cost[self.last_label[0]])
            counts["max_queue"] = max(counts["max_queue"], length(state.queue))
        return INFINITY

    def write_path(self, target: int, path: ArcArray) -> int:
        """Into `steps` instead, since the times are wanted too."""
        labels, label, count = self.state.labels, self.last_label[0], 0
        while labels.parent[label] != NONE:
            self.steps[count]["cost"], self.steps[count]["edge"] = labels.cost[label], labels.edge[label]
            label, count = labels.parent[label], count + 1
        self.step_count[0] = count
        return 0

    def finish(self, counters: Array) -> None:
        finish(self.state, counters)


def set_departure(query: JourneyQuery, request: JourneyRequest) -> None:
    trip = query.cost_model.trip
    trip["clock"] = request.start.seconds if request.start else 0
    trip["start"] = round(request.timetable_seconds / query.cost_model.seconds_per_unit)


def itinerary_of(query: JourneyQuery, timed: TimeDependentGraph, request: JourneyRequest, found: bool) -> Itinerary:
    """Of its last search."""
    steps = query.steps[: query.step_count[0] if found else 0][::-1]
    itinerary = Itinerary(request.network, timed, steps, request.start, query.cost_model.trip["start"].item())
    itinerary.cost = itinerary.cost if found else math.inf
    return itinerary
