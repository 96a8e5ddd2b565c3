"""A*, with the straight line to the target as its bound."""

from collections.abc import Mapping
from typing import Any

from ...network.builder import NetworkData
from ...network.graph import FORWARD
from ...preprocessing.straight_line import StraightLineBound
from ...search.potentials import Potential
from ...search.queries import Query, Unidirectional
from ...search.queues import QUEUES
from ..base import DISTANCE, ON_A_MAP, QUEUE, AlgorithmOption, Entry, Family, Unindexed, search_loop


class _Overdo(AlgorithmOption):
    def keeps_exact(self, value: float) -> bool:
        return value <= 1

    def obstacle(self, chosen: Mapping[str, Any], network: NetworkData) -> str | None:
        if chosen[self.name] > 1 and QUEUES[chosen["queue"]].monotone:
            return (
                f"queue={chosen['queue']} needs keys that never fall, and with overdo above 1 they do. "
                f"Use {', '.join(name for name, kind in QUEUES.items() if not kind.monotone)}."
            )
        return None


_OVERDO = _Overdo(
    "overdo",
    "Multiplies the bound. Above 1 the search is smaller, and its route may cost up to that many times the optimum.",
    default=1.0,
    maximum=100.0,
    step=0.05,
)


class AStar(Unindexed):
    entry = Entry(
        "astar",
        "A*",
        "Adds to each node's cost a bound on what is still to go: the straight line to the target, at the least cost "
        "per length of any arc. That pulls the search towards the target and keeps it exact. Overdo above 1 pulls "
        "harder, and may miss the best route.",
        "Hart, Nilsson and Raphael, A formal basis for the heuristic determination of minimum cost paths, 1968",
        family=Family.GOAL_DIRECTED,
        summary="Leans towards the target by the straight line",
        needs=ON_A_MAP,
        options=(_OVERDO, DISTANCE, QUEUE),
        time_dependent=True,
        multimodal=True,
    )
    pseudocode = search_loop(key="cost[v] + overdo × line from v to B")

    def prepare(self, *, overdo: float, distance: str) -> None:
        self._bound, self._overdo = StraightLineBound.of(self.graph, distance), overdo
        self.weak_bound = self._bound.weakness

    def new_potential(self) -> Potential:
        return self._bound.new(self._bound.least * self._overdo)

    def new_search(self) -> Query:
        return Unidirectional.of(self.search_state(FORWARD, potential=self.new_potential()))
