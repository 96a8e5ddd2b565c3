"""The query: a search upwards from each end, with stall-on-demand."""

from typing import NamedTuple

from ...compiling import compiled_methods
from ...network.graph import Adjacency, Graph
from ...search.labels import Labels
from ...search.loop import Front, new_front
from ...search.method import Method, Shortcuts
from ...search.pruning import rule
from ...search.queries import STOP, TwoWay
from ...search.recorders import BACKWARD, FORWARD
from ...search.unpacking import ArcEnds, Unpacked
from ..indexes import prepared
from .hierarchy import build_hierarchy


@rule
class StallOnDemand(NamedTuple):
    """A node that is cheaper to reach from above is on no shortest upward path."""

    from_above: Adjacency

    def prunes(self, node: int, labels: Labels) -> bool:
        arcs = self.from_above
        cheapest = labels.cost[node]
        for slot in range(arcs.first[node], arcs.first[node + 1]):
            cheapest = min(cheapest, labels.cost[arcs.head[slot]] + arcs.cost[slot])
        return bool(cheapest < labels.cost[node])


@compiled_methods
class MeetAtTheTop(NamedTuple):
    """The first meeting need not be the best, so each side goes on until it alone costs as much."""

    unused: int = 0

    def next_side(self, forward: Front, backward: Front, best_cost: int) -> int:
        if min(forward.queue.least_key(), backward.queue.least_key()) >= best_cost:
            return STOP
        return FORWARD if forward.queue.least_key() <= backward.queue.least_key() else BACKWARD


def set_up(graph: Graph, use_cache: bool) -> Method:
    index, preparation = prepared("ch", graph, build_hierarchy, use_cache)
    up, down = (Adjacency(*(index[f"{way}_{name}"] for name in Adjacency._fields)) for way in ("up", "down"))
    shortcuts = Shortcuts(graph.arc_count, index["halves"])
    ends = ArcEnds.of(graph)

    def new_query() -> Unpacked:
        forward = new_front(FORWARD, up, rule=StallOnDemand(down))
        backward = new_front(BACKWARD, down, rule=StallOnDemand(up))
        return Unpacked.of(TwoWay.of(forward, backward, MeetAtTheTop()), shortcuts, ends, graph.node_count)

    return Method(
        graph.numbering.reordered(index["order"]),
        new_query,
        preparation,
        shortcuts,
        explain=lambda _: "Stalled: cheaper to reach from above",
    )
