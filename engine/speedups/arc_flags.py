"""Arc flags (Lauther; Möhring and others), on one level and in both directions."""

from functools import partial

import numpy as np

from ..network.graph import Graph
from ..queues import QUEUES
from ..search.bidirectional import MeetInTheMiddle
from ..search.loop import new_front
from ..search.method import Insights, Method, Pruning
from ..search.queries import OneWay, TwoWay
from ..search.recorders import BACKWARD, FORWARD
from .bypassing import bypass_inside_cells, peel_and_partition
from .contraction import IN, OUT, Contractor
from .flagging import Flagged, Level, flag_arcs, open_arcs
from .indexes import Index, prepared
from .partition import partition_name

_ANY_HOPS = 1 << 30


def _build(graph: Graph, bits: int, method: str) -> Index:
    # Contraction only speeds up finding the flags. The query runs on the network's own arcs.
    contractor = Contractor(graph)
    level = Level(peel_and_partition(graph, contractor, bits, method), bits)
    bypass_inside_cells(contractor, level.cell, _ANY_HOPS)
    core, in_core = contractor.core(), contractor.in_core
    index = {"cell": level.cell}
    for name, its_core, way, arcs in (
        ("forward", core, OUT, graph.forward),
        ("backward", core.reversed(), IN, graph.backward),
    ):
        index[name] = flag_arcs(its_core, in_core, contractor.arcs(way, ~in_core), contractor.order, arcs, level)
    return index


def set_up(graph: Graph, use_cache: bool, *, cells: str, partition: str, directions: str, queue: str) -> Method:
    bits = min(int(cells).bit_length() - 1, max(graph.node_count.bit_length() - 2, 1))
    name = f"arc-flags {bits} {partition_name(graph, partition)}"
    index, preparation = prepared(name, graph, partial(_build, bits=bits, method=partition), use_cache)
    kind, cell = QUEUES[queue], index["cell"]

    def flagged(side: int) -> Flagged:
        return Flagged.of(index["backward" if side else "forward"], cell, np.array([bits]))

    def new_query() -> OneWay | TwoWay:
        forward = new_front(FORWARD, graph.forward, queue=kind, rule=flagged(FORWARD))
        if directions == "one":
            return OneWay(forward)
        return TwoWay.of(
            forward, new_front(BACKWARD, graph.backward, queue=kind, rule=flagged(BACKWARD)), MeetInTheMiddle()
        )

    def explain(pruning: Pruning) -> str:
        return f"No flag for cell {cell[pruning.goal]}, where {'BA'[pruning.side]} lies"

    insights = Insights(cells=[cell], flagged=lambda source, target: open_arcs(flagged(FORWARD), graph.forward, target))
    return Method(graph.numbering, new_query, preparation, rescans=kind.rescans, explain=explain, insights=insights)
