"""The base of the searches that need no index, and so can run on a network whose chains are collapsed."""

from abc import abstractmethod

import numpy as np

from ...network.graph import FORWARD, Adjacency, Graph
from ...preprocessing.chains import ChainFilter, collapse
from ...search.potentials import Potential
from ...search.queries import Query
from ...search.queues import DEFAULT_QUEUE
from ...search.state import SearchState, new_search_state
from ...search.unpacking import Unpacker
from .prepared import PreparedAlgorithm

_ROUNDING = 2  # by which a potential may rise too far, in integer costs


class Unindexed(PreparedAlgorithm):
    def __init__(self, graph: Graph, use_cache: bool, *, queue: str = DEFAULT_QUEUE) -> None:
        super().__init__(graph, use_cache, queue=queue)
        self._collapsed = graph.remembered(collapse) if graph.collapses else None
        self.shortcuts = self._collapsed.shortcuts if self._collapsed else None
        self._unpacker = Unpacker(graph, self.shortcuts, exact=False) if self.shortcuts else None

    @abstractmethod
    def new_search(self) -> Query:
        """Made of the states that `search_state` gives."""

    def new_query(self) -> Query:
        return self._unpacker.around(self.new_search()) if self._unpacker else self.new_search()

    def search_state(self, side: int, *, potential: Potential | None = None, rule: object = None) -> SearchState:
        return new_search_state(
            side,
            self._adjacency(side),
            queue=self.queue,
            potential=potential,
            max_rise=self.max_rise() if potential else 0,
            rule=rule,
            node_filter=ChainFilter(self._collapsed.chain, np.zeros(2, np.uint32)) if self._collapsed else None,
        )

    def max_rise(self) -> int:
        """A straight-line bound rises along an arc by at most its cost."""
        return self._adjacency(FORWARD).max_cost() + _ROUNDING

    def _adjacency(self, side: int) -> Adjacency:
        arcs = self._collapsed or self.graph
        return arcs.forward if side == FORWARD else arcs.backward
