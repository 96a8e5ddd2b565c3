"""Handing D* Lite's labels from one search to the next, across networks that differ by their changes."""

from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..network.graph import Adjacency, Graph
from ..search.astar import Bound
from ..search.method import Method
from .dstar_lite import NODE, UNTOUCHED, Replanning


class Memory(NamedTuple):
    graph: Graph
    touched: Array
    labels: Array
    queue: Array
    state: Array


class Handover:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._steepest_bound = _least_cost_per_length(graph)
        unchanged = graph.unchanged or graph
        # No higher than without the changes, so that the bound still holds when they are undone.
        usual = _least_cost_per_length(unchanged) * graph.costs.scale / unchanged.costs.scale
        self._cost_per_length = min(self._steepest_bound, usual)
        self._changed_since: tuple[Adjacency, Array] | None = None

    def new_query(self) -> Replanning:
        graph = self._graph
        x, y = (np.zeros(graph.node_count) if axis is None else axis for axis in (graph.x, graph.y))
        return Replanning.of(graph.forward, graph.backward, x, y, self._cost_per_length)

    def remember(self, query: Replanning) -> Memory:
        touched = query.touched[: query.state[0]["touched"]].copy()
        queue = query.queue.entries[: query.queue.counts[0]["length"]].copy()
        return Memory(self._graph, touched, query.nodes.take(touched), queue, query.state.copy())

    def resume(self, query: Replanning, memory: Memory, target: int) -> bool:
        graph, before, state = self._graph, memory.graph, memory.state[0]
        ratio = graph.costs.scale / before.costs.scale
        if (
            (graph.unchanged or graph) is not (before.unchanged or before)
            or target != state["target"]
            or ratio < 1
            or state["cost_per_length"] * ratio > self._steepest_bound
            or ratio * int(memory.queue["estimate"].max(initial=state["key_modifier"])) > INFINITY / 2
        ):
            return False
        _restore(query, memory, int(ratio))
        changed = self._tails_changed_since(before, int(ratio))
        query.changed[: len(changed)], query.state["changed"] = changed, len(changed)
        return True

    def _tails_changed_since(self, before: Graph, ratio: int) -> Array:
        known = self._changed_since
        if known is None or known[0] is not before.forward:
            now, then = (np.full(before.arc_count, -1) for _ in range(2))
            tails = np.zeros(before.arc_count, np.uint32)
            for costs, arcs, scale in ((now, self._graph.forward, 1), (then, before.forward, ratio)):
                costs[arcs.arc], tails[arcs.arc] = arcs.cost * scale, arcs.tails()
            known = self._changed_since = before.forward, np.unique(tails[now != then])
        return known[1]


def _restore(query: Replanning, memory: Memory, ratio: int) -> None:
    """`ratio` is how many of the query's inner units make one of the memory's."""
    stale = query.touched[: query.state[0]["touched"]]
    query.nodes[stale], query.queue.slots[stale] = np.array(UNTOUCHED, NODE), NONE
    labels, queue = memory.labels.copy(), memory.queue.copy()
    query.state[:] = memory.state
    labels["logged"] = False
    if ratio > 1:
        for costs in (labels["g"], labels["rhs"], queue["estimate"], queue["cost"], query.state["key_modifier"]):
            costs[costs < INFINITY] *= ratio
        query.state["cost_per_length"] *= ratio
    query.touched[: len(labels)], query.nodes[memory.touched] = memory.touched, labels
    query.queue.entries[: len(queue)], query.queue.slots[queue["node"]] = queue, np.arange(len(queue))
    query.queue.counts[0] = len(queue), 0, 0, 0


def _least_cost_per_length(graph: Graph) -> float:
    return 0.0 if graph.x is None else Bound.of(graph, "euclidean").least


def set_up(graph: Graph, use_cache: bool) -> Method:
    handover = Handover(graph)
    return Method(graph.numbering, handover.new_query, repairs=handover)
