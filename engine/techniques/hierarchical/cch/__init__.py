"""Customizable contraction hierarchies (Dibbelt, Strasser and Wagner).

The order and the shortcuts depend on the roads alone. Costs are put in afterwards, and again whenever they change.
"""

from ....network.graph import Graph
from ....preprocessing.indexes import Preparation, prepared_without_changes
from ....preprocessing.parallel import preparation_clock
from ....search.queries import Query
from ....support.units import run_time
from ...base import Entry, OnHierarchy, Pruning
from .customization import customized
from .query import EliminationTreeQuery
from .topology import build_topology


class CustomizableHierarchies(OnHierarchy):
    entry = Entry(
        "cch",
        "Customizable CH",
        "A contraction hierarchy whose order comes from cutting the network at narrow places, and so suits any costs. "
        "After a jam or a closure only the shortcuts' costs are worked out again. A query walks up a tree from both "
        "ends, with no queue.",
        "Dibbelt, Strasser and Wagner, Customizable contraction hierarchies, 2016",
    )

    def __init__(self, graph: Graph, use_cache: bool) -> None:
        super().__init__(graph, use_cache)
        topology, ordering = prepared_without_changes(build_topology, graph, use_cache)
        started = preparation_clock()
        hierarchy = customized(graph, topology)
        seconds = preparation_clock() - started
        self.use_hierarchy(hierarchy)
        up, down, shortcuts = hierarchy.up, hierarchy.down, hierarchy.shortcuts
        size = sum(array.nbytes for array in (up.cost, up.arc, down.cost, down.arc, shortcuts.children))
        self.preparation, self.rescans = ordering.plus(Preparation(seconds, size, cached=True)), True
        if graph.unchanged:
            self.remark = (
                "The order and the shortcuts are kept from before the changes. "
                f"Putting in the new costs took {run_time(seconds)}."
            )

    def new_query(self) -> Query:
        return self.unpacker.around(EliminationTreeQuery.of(self.hierarchy.up, self.hierarchy.down))

    def explain(self, pruning: Pruning) -> str:
        return "No cheaper than the best route seen"
