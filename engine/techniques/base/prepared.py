"""A technique is a subclass of PreparedAlgorithm: making one prepares it for a graph."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from ...network.graph import FORWARD, Graph
from ...preprocessing.indexes import Preparation
from ...search.one_to_all import OneToAll, ShortestPathTree
from ...search.packed_dijkstra import PackedDijkstra
from ...search.queries import Query, Unidirectional
from ...search.queues import DEFAULT_QUEUE, QUEUES
from ...search.shortcuts import Shortcuts
from ...search.state import new_search_state
from ...support.arrays import Array, NodeArray
from .entry import Entry
from .overlays import Overlay

SEARCHES_BACKWARD = "it searches backward from the target, and the time of arrival there is not known"
BUILT_FOR_FIXED_COSTS = "it is built here for fixed costs only"
_INDEXED_QUERIES_PER_TREE = 20


class Pruning(NamedTuple):
    """One pruning in a trace, for its algorithm to explain, in that algorithm's node numbers and integer costs."""

    kind: int
    side: int
    tail: int  # the node being settled
    node: int
    cost: int
    root: int  # where this side's search starts
    goal: int

    @property
    def goal_name(self) -> str:
        return "B" if self.side == FORWARD else "A"


class PreparedAlgorithm(ABC):
    """A subclass takes the graph, `use_cache`, and each option of its entry by name."""

    entry: ClassVar[Entry]
    # Why it takes no departure or mode rule, unless its entry says that it does.
    why_static: ClassVar[str] = "what it prepares holds for fixed costs and one mode only"

    def __init__(self, graph: Graph, use_cache: bool, *, queue: str = DEFAULT_QUEUE) -> None:
        self.graph, self.queue, self.scale = graph, QUEUES[queue], graph.costs.scale
        self.numbering = graph.numbering
        self.rescans = self.queue.rescans  # whether nodes leave its queue out of order
        self.preparation: Preparation | None = None  # None if it has no index
        self.shortcuts: Shortcuts | None = None
        self.overlays: tuple[Overlay, ...] = ()
        self.opening_overlay: Overlay | None = None  # one that explains at a glance and hides nothing
        self.remark = ""  # what is special about it on this graph

    @abstractmethod
    def new_query(self) -> Query:
        """One for each thread that searches at once."""

    def new_one_to_all(self) -> OneToAll:
        """The search for the optimal costs to all nodes, in the graph's own numbering."""
        arcs = self.graph.forward
        if PackedDijkstra.fits(arcs):
            return PackedDijkstra.of(arcs)
        return ShortestPathTree(Unidirectional(new_search_state(FORWARD, arcs)))

    @property
    def queries_per_tree(self) -> float:
        """About how many queries take as long as one search to all nodes."""
        return _INDEXED_QUERIES_PER_TREE if self.preparation else 0

    def explain(self, pruning: Pruning) -> str:
        """The rule that pruned a node or an arc, with its numbers."""
        return ""

    def positions_of(self, query: Any, labels: Array) -> NodeArray:
        """Where in the network the labels of a query's last search are."""
        return self.numbering.position.take(labels)
