"""Preparation: contract every node, then lay the upward arcs out for the query."""

import numpy as np

from ...arrays import Array, inverse, offsets, runs
from ...errors import WayfrontError
from ...network.graph import Adjacency, Graph
from ...workers import report
from ..indexes import Index
from .contraction import Ordering, contract_some
from .remaining import IN, OUT, Remaining, remaining_graph, with_more_room
from .witness import Witnesses

# Road networks need about one shortcut an arc. Far more means that there is no hierarchy to find.
_SHORTCUTS_PER_ARC = 20
_SHORTCUTS_ALWAYS_ALLOWED = 1_000_000
_MAX_LINKS = 1 << 31


def build_hierarchy(graph: Graph) -> Index:
    remaining, order = _contract_all(graph)
    rank = inverse(order)
    index = {
        "order": order,
        "halves": remaining.halves[graph.arc_count : remaining.used[0]["arcs"]].copy(),
    }
    for name, way in (("up", OUT), ("down", IN)):
        spans = remaining.spans[order, way]
        counts = spans["count"].astype(np.int64)
        links = remaining.links[runs(spans["first"].astype(np.int64), counts)]
        arcs = Adjacency(offsets(counts).astype(np.uint32), rank[links["node"]], links["cost"], links["arc"])
        index |= {f"{name}_{field}": np.ascontiguousarray(array) for field, array in arcs._asdict().items()}
    return index


def _contract_all(graph: Graph) -> tuple[Remaining, Array]:
    remaining = remaining_graph(graph)
    search, ordering = Witnesses.empty(graph.node_count), Ordering.empty(graph.node_count)
    advance = contract_some.specialised(remaining, search, ordering)
    allowed = max(_SHORTCUTS_PER_ARC * graph.arc_count, _SHORTCUTS_ALWAYS_ALLOWED)
    while (contracted := int(ordering.done[0]["contracted"])) < graph.node_count:
        # The last nodes take the longest; the cube is closer to the share of the time.
        report("Contracting nodes", (contracted / graph.node_count) ** 3)
        has_room = advance(remaining, search, ordering)
        too_large = not has_room and len(remaining.links) >= _MAX_LINKS
        if too_large or remaining.used[0]["arcs"] - graph.arc_count > allowed:
            raise WayfrontError(
                "This network has too little hierarchy for contraction: its shortcuts grow out of bounds. "
                "Use an algorithm that needs no preparation, such as bidirectional."
            )
        if not has_room:
            remaining = with_more_room(remaining)
    return remaining, ordering.order
