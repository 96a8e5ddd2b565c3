"""Contraction hierarchies."""

from ...network.graph import Graph
from ...preprocessing.hierarchy import build_hierarchy
from ...preprocessing.indexes import prepared
from ...search.queries import Query
from ..base import QUEUE, Entry, OnHierarchy


class ContractionHierarchies(OnHierarchy):
    entry = Entry(
        "ch",
        "Contraction hierarchies",
        "Prepares once: removes nodes from least to most important, adding shortcuts that keep all costs. A query "
        "then only climbs, from both ends, and stalls at nodes that are cheaper to reach from above. Shortcuts are "
        "unpacked into the roads they stand for.",
        "Geisberger, Sanders, Schultes and Delling, Contraction hierarchies: faster and simpler hierarchical routing "
        "in road networks, 2008",
        options=(QUEUE,),
    )

    def __init__(self, graph: Graph, use_cache: bool, *, queue: str) -> None:
        super().__init__(graph, use_cache, queue=queue)
        index, self.preparation = prepared(build_hierarchy, graph, use_cache)
        self.use_hierarchy(index.hierarchy, index.unpacking)

    def new_query(self) -> Query:
        return self.unpacker.around(self.hierarchy.query(self.queue))
