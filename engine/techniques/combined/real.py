"""REAL: reach and ALT (Goldberg, Kaplan and Werneck)."""

from ...network.graph import BACKWARD, FORWARD, Graph
from ...preprocessing.landmarks import LandmarkIndex
from ...preprocessing.reach import LowReach, ReachIndex, why_low_reach
from ...search.queries import Bidirectional, MeetInTheMiddle, Query
from ...search.state import SearchState, new_search_state
from ...search.unpacking import Unpacker
from ..base import (
    LANDMARK_COUNT,
    QUEUE,
    Entry,
    HeatOverlay,
    LandmarkOverlay,
    PreparedAlgorithm,
    Pruning,
    ShortcutOverlay,
)


class Real(PreparedAlgorithm):
    entry = Entry(
        "real",
        "REAL",
        "Reach with landmarks. The landmarks steer both searches, and their bounds let the reach test prune early.",
        "Goldberg, Kaplan and Werneck, Reach for A*: efficient point-to-point shortest path algorithms, 2006",
        options=(LANDMARK_COUNT, QUEUE),
    )

    def __init__(self, graph: Graph, use_cache: bool, *, count: int, queue: str) -> None:
        super().__init__(graph, use_cache, queue=queue)
        (self._reach, self.shortcuts, forward), bounding = ReachIndex.of(graph, use_cache)
        self._landmarks, selecting = LandmarkIndex.of(graph, use_cache, count)
        self.preparation = bounding.plus(selecting)
        self._arcs, self._unpacker = (forward, forward.reversed()), Unpacker(graph, self.shortcuts)
        self.opening_overlay = LandmarkOverlay(self._landmarks.nodes, self._landmarks.in_use)
        self.overlays = self.opening_overlay, HeatOverlay("Reach", self._reach, self.scale), ShortcutOverlay(forward)

    def new_query(self) -> Query:
        return self._unpacker.around(Bidirectional.of(self._state(FORWARD), self._state(BACKWARD), MeetInTheMiddle()))

    def explain(self, pruning: Pruning) -> str:
        bound = self._landmarks.bound(pruning.side, pruning.node, pruning.root, pruning.goal)
        return why_low_reach(self._reach.item(pruning.node), pruning.cost, bound, self.scale)

    def _state(self, side: int) -> SearchState:
        return new_search_state(
            side,
            self._arcs[side],
            queue=self.queue,
            potential=self._landmarks.averaged(side),
            max_rise=self._landmarks.max_rise(self.queue),
            rule=LowReach(self._reach, self._landmarks.potential(side)),
        )
