"""The base of the searches that need no index, and so can run on a network whose chains are collapsed."""

from typing import Any

from ...network.graph import FORWARD, Graph
from ...preprocessing.chains import ChainFilter, collapse
from ...search.potentials import Potential
from ...search.state import SearchState, new_search_state
from ...search.unpacking import Unpacker
from .prepared import PreparedAlgorithm

_ROUNDING = 2  # by which a potential may rise too far, in integer costs


class Unindexed(PreparedAlgorithm):
    def __init__(self, graph: Graph, use_cache: bool, **options: Any) -> None:
        super().__init__(graph, use_cache, **options)
        self._collapsed = collapsed = graph.remembered(collapse) if graph.collapses else None
        self._arcs = (collapsed or graph).forward, (collapsed or graph).backward
        if collapsed:
            self.shortcuts, self.unpacker = collapsed.shortcuts, Unpacker(graph, collapsed.shortcuts, exact=False)

    def search_state(self, side: int, *, potential: Potential | None = None, rule: object = None) -> SearchState:
        return new_search_state(
            side,
            self._arcs[side],
            queue=self.queue,
            potential=potential,
            max_rise=self.max_rise() if potential else 0,
            rule=rule,
            node_filter=ChainFilter.of(self._collapsed.chain) if self._collapsed else None,
        )

    def max_rise(self) -> int:
        """A straight-line bound rises along an arc by at most its cost."""
        return self._arcs[FORWARD].max_cost() + _ROUNDING
