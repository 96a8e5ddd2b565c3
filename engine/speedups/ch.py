"""Contraction hierarchies (Geisberger and others): a search upwards from each end, with stall-on-demand."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, inverse
from ..compiling import compiled_methods, prefetch
from ..network.graph import Adjacency, Graph, Numbering
from ..queues import QUEUES
from ..search.labels import Labels
from ..search.loop import Front, new_front
from ..search.method import Insights, Method, Preparation, Shortcuts
from ..search.pruning import Both, rule
from ..search.queries import STOP, Query, TwoWay
from ..search.recorders import BACKWARD, FORWARD
from ..search.unpacking import Spellings, unpacking
from .contraction import IN, OUT, Contractor
from .indexes import Index, packed, prepared, unpacked
from .many_to_many import bucket_table

STALLED = "Stalled: cheaper to reach from above"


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

    def await_node(self, node: int) -> None:
        prefetch(self.from_above.head, self.from_above.first[node])
        prefetch(self.from_above.cost, self.from_above.first[node])


@compiled_methods
class MeetAtTheTop(NamedTuple):
    """The first meeting need not be the best, so each side goes on until it alone costs as much."""

    unused: int = 0

    def next_side(self, forward: Front, backward: Front, best_cost: int) -> int:
        if backward.queue.least_key() >= best_cost:
            return STOP if forward.queue.least_key() >= best_cost else FORWARD
        # By turns, which the processor can foresee.
        behind = backward.queue.counts[0]["pops"] < forward.queue.counts[0]["pops"]
        return BACKWARD if behind or forward.queue.least_key() >= best_cost else FORWARD


def build_hierarchy(graph: Graph) -> Index:
    contractor = Contractor(graph)
    rank = inverse(contractor.contract())
    # A query climbs through a few neighbours in each band of ranks, so those are kept together in memory.
    order = np.argsort(-(np.log2(len(rank) - rank.astype(np.int64)) // 2), kind="stable").astype(np.uint32)
    halves, up, down = contractor.halves, contractor.arcs(OUT), contractor.arcs(IN)
    del contractor  # by far the largest thing here
    _, spelled, roads = Spellings.of(Shortcuts(graph.arc_count, halves))
    index = {"order": order, "rank": rank[order], "halves": halves, "spelled": spelled, "roads": roads}
    return index | packed("up", up.among(order)) | packed("down", down.among(order))


class Hierarchy(NamedTuple):
    """Both lists of arcs lead upwards; `down` has the arcs that come down."""

    graph: Graph
    up: Adjacency
    down: Adjacency
    order: Array  # by node: its number in the graph
    rank: Array
    shortcuts: Shortcuts
    preparation: Preparation
    spellings: Spellings | None = None

    @staticmethod
    def of(graph: Graph, use_cache: bool) -> "Hierarchy":
        index, preparation = prepared("ch", graph, build_hierarchy, use_cache)
        shortcuts = Shortcuts(graph.arc_count, index["halves"])
        spellings = Spellings(graph.arc_count, index["spelled"], index["roads"])
        return Hierarchy(
            graph,
            unpacked("up", index),
            unpacked("down", index),
            index["order"],
            index["rank"],
            shortcuts,
            preparation,
            spellings,
        )

    def by_rank(self) -> "Hierarchy":
        """With each node's rank as its number."""
        order = inverse(self.rank)
        return self._replace(
            up=self.up.among(order), down=self.down.among(order), order=self.order[order], rank=self.rank[order]
        )

    @property
    def numbering(self) -> Numbering:
        return self.graph.numbering.reordered(self.order)

    @property
    def insights(self) -> Insights:
        return Insights(heat=("Rank", self.rank), arcs=self.up)

    def many_to_many(self, sources: Array, targets: Array, metric: Array) -> Array:
        return bucket_table(partial(self._front, queue="quaternary"), self.shortcuts, sources, targets, metric)

    def _front(self, side: int, queue: str, further_rule: Callable[[int], Any] | None = None) -> Front:
        arcs, opposite = (self.down, self.up) if side else (self.up, self.down)
        stall = StallOnDemand(opposite)
        return new_front(
            side, arcs, queue=QUEUES[queue], rule=Both(stall, further_rule(side)) if further_rule else stall
        )

    def searches(self, queue: str, further_rule: Callable[[int], Any] | None = None) -> Callable[[], Query]:
        front = partial(self._front, queue=queue, further_rule=further_rule)
        return unpacking(
            self.graph,
            self.spellings or self.shortcuts,
            lambda: TwoWay.of(front(FORWARD), front(BACKWARD), MeetAtTheTop()),
        )


def set_up(graph: Graph, use_cache: bool, *, queue: str) -> Method:
    hierarchy = Hierarchy.of(graph, use_cache)
    return Method(
        hierarchy.numbering,
        hierarchy.searches(queue),
        hierarchy.preparation,
        hierarchy.shortcuts,
        rescans=QUEUES[queue].rescans,
        explain=lambda pruning: STALLED,
        insights=hierarchy.insights,
        many_to_many=hierarchy.many_to_many,
    )
