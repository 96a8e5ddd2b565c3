"""Putting together the searches that need no index, on the network as it is or with its chains collapsed."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..network.graph import Graph
from ..queues import QUEUES
from .chains import ChainGate, collapse
from .loop import Front, new_front
from .method import Method
from .queries import Query
from .recorders import FORWARD
from .unpacking import unpacking


class Plain:
    def __init__(self, graph: Graph, queue: str) -> None:
        self._graph, self._queue = graph, QUEUES[queue]
        self._collapsed = graph.remembered(collapse) if graph.collapses else None

    def front(self, side: int, **parts: Any) -> Front:
        """`parts` are a potential or a rule. A straight-line bound rises along an arc by at most its cost."""
        arcs = self._collapsed or self._graph
        adjacency = arcs.forward if side == FORWARD else arcs.backward
        gate = ChainGate(self._collapsed.chain, np.zeros(2, np.uint32)) if self._collapsed else None
        if "potential" in parts:
            parts.setdefault("steepest", adjacency.dearest() + 2)
        return new_front(side, adjacency, queue=self._queue, gate=gate, **parts)

    def method(self, new_query: Callable[[], Query], **facts: Any) -> Method:
        graph, rescans = self._graph, self._queue.rescans
        if self._collapsed is None:
            return Method(graph.numbering, new_query, rescans=rescans, **facts)
        shortcuts = self._collapsed.shortcuts
        return Method(
            graph.numbering,
            unpacking(graph, shortcuts, new_query, exact=False),
            shortcuts=shortcuts,
            rescans=rescans,
            **facts,
        )
