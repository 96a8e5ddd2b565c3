"""Customizable contraction hierarchies (Dibbelt, Strasser and Wagner).

The order and the shortcuts depend on the roads alone. Costs are put in afterwards, and again whenever they change.
"""

import time

from ... import units
from ...compiling import compile_seconds
from ...network.graph import Graph
from ...search.method import Method, Preparation
from ...search.unpacking import unpacking
from ..lasting import lasting
from .customization import customized
from .query import UpTheTree
from .topology import build_topology


def set_up(graph: Graph, use_cache: bool) -> Method:
    topology, ordering = lasting("cch", graph, build_topology, use_cache)
    started = time.thread_time() - compile_seconds()
    hierarchy = customized(graph, topology)
    seconds = time.thread_time() - compile_seconds() - started
    arrays = (*hierarchy.up[2:], *hierarchy.down[2:], hierarchy.shortcuts.halves)
    remark = (
        "The order and the shortcuts are kept from before the changes. "
        f"Putting in the new costs took {units.run_time(seconds)}."
    )
    return Method(
        hierarchy.numbering,
        unpacking(graph, hierarchy.shortcuts, lambda: UpTheTree.of(hierarchy.up, hierarchy.down)),
        ordering.plus(Preparation(seconds, sum(array.nbytes for array in arrays), True)),
        hierarchy.shortcuts,
        rescans=True,
        explain=lambda pruning: "No cheaper than the best route seen",
        insights=hierarchy.insights,
        many_to_many=hierarchy.many_to_many,
        remark=remark * (graph.unchanged is not None),
    )
