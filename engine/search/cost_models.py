"""How a search gets from a node to its neighbours. On a static graph, an arc simply adds its cost."""

from typing import Any, NamedTuple, Protocol

from ..jit import compiled_methods, prefetch
from ..network.graph import Adjacency
from .labels import Labels


class CostModel(Protocol):
    """A search may keep several labels for one node of its graph, so what it settles and reaches are labels."""

    def leave(self, label: int, cost: int) -> tuple[int, Any]:
        """The node of a label that is being settled, and whatever all the arcs from there have in common."""

    def follow(self, graph: Adjacency, edge: int, leaving: Any, labels: Labels) -> tuple[int, int]:
        """The label that an arc leads to, and the cost on reaching it."""

    def prefetch_edges(self, graph: Adjacency, edge: int) -> None:
        """Start fetching what is needed to settle an arc's head. Waiting for memory is most of a search."""


@compiled_methods
class StaticCosts(NamedTuple):
    unused: int = 0

    def leave(self, label: int, cost: int) -> tuple[int, int]:
        return label, cost

    def follow(self, graph: Adjacency, edge: int, leaving: int, labels: Labels) -> tuple[int, int]:
        return graph.head[edge], leaving + graph.cost[edge]

    def prefetch_edges(self, graph: Adjacency, edge: int) -> None:
        first = graph.first[graph.head[edge]]
        prefetch(graph.head, first)
        prefetch(graph.cost, first)
        prefetch(graph.cost, first + 3)
