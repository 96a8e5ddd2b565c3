"""The elimination-tree query. All that lies upward of a node is among its ancestors, so no queue is needed."""

from typing import NamedTuple

import numpy as np

from ...arrays import INFINITY, NONE, Array
from ...compiling import compiled_methods, inlined, int64, uint32
from ...network.graph import Adjacency
from ...search.loop import reverse
from ...search.recorders import BACKWARD, FORWARD, IMPROVED, LABELLED, PRUNED, SETTLED, Recorder


class Climb(NamedTuple):
    side: int
    graph: Adjacency
    cost: Array  # by node
    settled: Array  # the ancestors that were reached, lowest first
    settled_count: Array  # one number


@compiled_methods
class UpTheTree(NamedTuple):
    forward: Climb
    backward: Climb
    top: Array  # one node: where the best route turns downward

    @staticmethod
    def of(up: Adjacency, down: Adjacency) -> "UpTheTree":
        count = len(up.first) - 1
        forward, backward = (
            Climb(side, arcs, np.full(count, INFINITY), np.zeros(count, np.uint32), np.zeros(1, np.int64))
            for side, arcs in ((FORWARD, up), (BACKWARD, down))
        )
        return UpTheTree(forward, backward, np.zeros(1, np.uint32))

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        forward, backward, top = self
        forward.cost[source] = backward.cost[target] = 0
        recorder.record(LABELLED, FORWARD, source, NONE, 0, 0)
        recorder.record(LABELLED, BACKWARD, target, NONE, 0, 0)
        counts, best = tally[0], INFINITY
        counts["pushes"] = counts["max_queue"] = 2
        counts["settled"] = 0
        while min(source, target) != NONE:
            node = min(source, target)
            if source == target and forward.cost[node] + backward.cost[node] < best:
                best, top[0] = forward.cost[node] + backward.cost[node], node
            above = _parent(forward.graph, node)
            if node == source:
                _settle(forward, node, best, tally, recorder)
                source = above
            if node == target:
                _settle(backward, node, best, tally, recorder)
                target = above
        counts["pops"] = counts["settled"]
        return best

    def write_path(self, target: int, path: Array) -> int:
        links = _write_descent(self.forward, self.top[0], path, 0)
        reverse(path, links)
        return _write_descent(self.backward, self.top[0], path, links)

    def finish(self, tally: Array) -> None:
        _clear(self.forward)
        _clear(self.backward)


@inlined
def _parent(graph: Adjacency, node: int) -> int:
    return uint32(graph.head[graph.first[node]] if graph.first[node] < graph.first[node + 1] else NONE)


@inlined
def _settle(climb: Climb, node: int, best: int, tally: Array, recorder: Recorder) -> None:
    side, graph, costs, settled, count = climb
    cost, counts = costs[node], tally[0]
    if cost == INFINITY:
        return
    if recorder.is_on():
        slot = _slot_into(climb, node)[1]
        recorder.record(SETTLED, side, node, NONE if slot < 0 else graph.arc[slot], cost, cost)
        if cost >= best:
            recorder.record(PRUNED, side, node, NONE if slot < 0 else graph.arc[slot], cost, cost)
    settled[count[0]] = node
    count[0] += 1
    counts["settled"] += 1
    if cost >= best:
        return
    labelled = improved = 0
    for slot in range(graph.first[node], graph.first[node + 1]):
        head, offer = graph.head[slot], cost + graph.cost[slot]
        before = costs[head]
        if recorder.is_on() and offer < before:
            recorder.record(LABELLED if before == INFINITY else IMPROVED, side, head, graph.arc[slot], offer, offer)
        # Without a branch, since which labels improve is as good as random.
        costs[head] = min(before, offer)
        improved += offer < before
        labelled += (offer < before) & (before == INFINITY)
    counts["relaxed"] += graph.first[node + 1] - graph.first[node]
    counts["pushes"] += labelled
    counts["decreases"] += improved - labelled
    counts["max_queue"] = max(counts["max_queue"], counts["pushes"] - counts["settled"])


@inlined
def _slot_into(climb: Climb, node: int) -> tuple[int, int]:
    """The node and the slot that gave a node its label, or -1 at the root. The search keeps no parents, for speed."""
    graph = climb.graph
    for lower in climb.settled[: climb.settled_count[0]]:
        low, high = int64(graph.first[lower]), int64(graph.first[lower + 1])
        if lower >= node:
            break
        while high - low > 1:
            middle = (low + high) >> 1
            low, high = (middle, high) if graph.head[middle] <= node else (low, middle)
        if graph.head[low] == node and climb.cost[lower] + graph.cost[low] == climb.cost[node]:
            return int64(lower), low
    return -1, -1


@inlined
def _write_descent(climb: Climb, node: int, path: Array, links: int) -> int:
    lower, slot = _slot_into(climb, node)
    while slot >= 0:
        path[links] = climb.graph.arc[slot]
        links += 1
        lower, slot = _slot_into(climb, lower)
    return links


@inlined
def _clear(climb: Climb) -> None:
    for node in climb.settled[: climb.settled_count[0]]:
        climb.cost[node] = INFINITY
    climb.settled_count[0] = 0
