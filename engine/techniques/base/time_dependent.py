"""The search for the earliest arrival under a mode rule, steered by another technique's potential."""

from typing import Any, cast

from ...search.trace import EventLog
from ...support import WayfrontError
from ...support.arrays import ArcArray, Array, NodeArray
from ...transit.automaton import Automaton
from ...transit.graph import TimeDependentGraph
from ...transit.query import JourneyQuery
from .abilities import PotentialFactory, weak_bound_of
from .prepared import PreparedAlgorithm

WEAK_ON_A_JOURNEY = "Some hop or road takes next to no time, so the straight line bounds little here. Try ALT."
_MOST_LABELS = 100_000_000
_FIRST_EXTRAS, _EXTRAS_GROWTH = 20_000, 4


class OnJourneys(PreparedAlgorithm):
    """What answers trips that have a departure or a mode rule."""

    timed: TimeDependentGraph

    def exact_search(self, query: Any) -> JourneyQuery:
        """The part of a query that is told the departure, and that has the route afterwards."""
        return cast(JourneyQuery, query)

    def has_outgrown(self, query: Any) -> bool:
        return False

    def as_traced(self, log: EventLog, route: ArcArray, clock: float) -> "OnJourneys":
        """Itself, with the shortcuts that a trace's arcs stand for."""
        return self


class TimeDependent(OnJourneys):
    def __init__(self, timed: TimeDependentGraph, rule: Automaton, potentials: PreparedAlgorithm) -> None:
        """`potentials` is prepared on the lower bounds of `timed`."""
        if not isinstance(potentials, PotentialFactory):
            raise TypeError(f"{potentials.entry.name} is listed as multimodal, but is no PotentialFactory")
        super().__init__(timed.graph, use_cache=False)
        self.timed, self._rule, self._potentials = timed, rule, potentials
        self.queue, self.indexes, self.weak_bound = potentials.queue, potentials.indexes, weak_bound_of(potentials)
        self.overlays, self.opens_with_overlay = potentials.overlays, potentials.opens_with_overlay
        self.pseudocode, self.caption = potentials.journey_pseudocode or potentials.pseudocode, potentials.caption
        self.remark = WEAK_ON_A_JOURNEY if self.weak_bound else potentials.journey_remark
        self._extras = 0
        self._make_room(_FIRST_EXTRAS if timed.rides.transfer_rules.longest.any() else 0)

    def new_search(self) -> JourneyQuery:
        potential, max_rise = self._potentials.new_potential(), self._potentials.max_rise()
        return JourneyQuery.of(self.timed, self._rule, self.queue, potential, max_rise, self._extras)

    def has_outgrown(self, query: JourneyQuery) -> bool:
        """Whether its last search ran out of extra labels. New queries then have more."""
        room = len(query.cost_model.product.extras)
        if query.cost_model.trip[0]["extras"] <= room:
            return False
        self._make_room(_EXTRAS_GROWTH * room)
        return True

    def positions_of(self, query: JourneyQuery, labels: Array) -> NodeArray:
        node_count, plain_count, extras = query.cost_model.product
        plain, is_extra = labels.copy(), labels >= plain_count
        plain[is_extra] = extras["plain"][labels[is_extra] - plain_count]
        return self.numbering.position.take(plain % node_count)

    def _make_room(self, extras: int) -> None:
        if self.graph.node_count * len(self._rule.moves) + extras > _MOST_LABELS:
            raise WayfrontError(
                f"This search needs over {_MOST_LABELS:,} labels. Use a simpler mode rule, or a smaller network."
            )
        self._extras = max(self._extras, extras)
