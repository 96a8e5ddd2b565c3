"""Contracting nodes, least important first."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import INFINITY, Array
from ...compiling import int64, kernel, subroutine
from ...queues.base import length
from ...queues.heaps import Heap
from .remaining import IN, OUT, Remaining, has_room_to_contract, links_at, put_link, remove_link
from .witness import Witnesses, seek_witnesses

_SETTLED_TO_ESTIMATE = 30
_SETTLED_TO_CONTRACT = 500
_WORK_PER_CALL = 1_000_000  # some 20 ms, between which the caller reports progress and may cancel

DONE = np.dtype([("queued", "i8"), ("contracted", "i8")])


class Limits(NamedTuple):
    """Which nodes may be contracted."""

    growth: float = math.inf  # shortcuts added for each arc removed
    hops: int = INFINITY  # of the network's arcs in one shortcut
    cost: int = INFINITY  # of one shortcut
    leaves_only: bool = False  # only nodes with a single neighbour


NO_LIMITS = Limits()
_REFUSED = -1
_BUSIEST = 900  # pairs of arcs in and out; under any limit, a node with more is not worth examining


class Ordering(NamedTuple):
    queue: Heap  # the remaining candidates, by importance
    level: Array  # by node: the longest chain of contracted nodes below it
    stale: Array  # by node: whether a neighbour has gone since its importance was estimated
    refused: Array  # by node: whether it is a candidate that the limits keep out of the queue for now
    order: Array  # the contracted nodes
    done: Array  # one DONE

    @staticmethod
    def empty(node_count: int) -> "Ordering":
        level, order = np.zeros(node_count, np.int64), np.zeros(node_count, np.uint32)
        stale, refused = np.zeros((2, node_count), np.bool_)
        return Ordering(Heap.empty(node_count), level, stale, refused, order, np.zeros(1, DONE))


@subroutine
def _importance(graph: Remaining, search: Witnesses, node: int, level: int, limits: Limits) -> int:
    """High if contracting the node would add more arcs and hops than it removes, or deepen the hierarchy."""
    entries, exits = links_at(graph, node, IN), links_at(graph, node, OUT)
    if limits.leaves_only:
        single = max(len(entries), len(exits)) <= 1
        return 0 if single and (len(entries) * len(exits) == 0 or entries[0]["node"] == exits[0]["node"]) else _REFUSED
    if limits.growth < math.inf and len(entries) * len(exits) > _BUSIEST:
        return _REFUSED
    added = added_hops = 0
    removed, removed_hops = 1 + len(entries) + len(exits), 1
    for leaving in exits:
        removed_hops += graph.hops[leaving["arc"]]
    for entering in entries:
        removed_hops += graph.hops[entering["arc"]]
        seek_witnesses(graph, search, entering["node"], entering["cost"], node, _SETTLED_TO_ESTIMATE)
        for place in range(len(exits)):
            if search.needed[place]:
                hops = int64(graph.hops[entering["arc"]]) + graph.hops[exits[place]["arc"]]
                if hops > limits.hops or entering["cost"] + exits[place]["cost"] > limits.cost:
                    return _REFUSED
                added, added_hops = added + 1, added_hops + hops
    if added > limits.growth * (removed - 1):
        return _REFUSED
    return 1000 * level + 1000 * added // removed + 1000 * added_hops // removed_hops


@subroutine
def _detach(graph: Remaining, ordering: Ordering, node: int) -> None:
    for way in range(2):
        for link in links_at(graph, node, way):
            remove_link(graph, link["node"], 1 - way, node)
    ordering.order[ordering.done[0]["contracted"]] = node
    ordering.done[0]["contracted"] += 1


@subroutine
def _add_shortcuts(graph: Remaining, search: Witnesses, node: int) -> None:
    """Add a shortcut for each path through a detached node that has no witness."""
    entries, exits = links_at(graph, node, IN), links_at(graph, node, OUT)
    for entering in entries:
        seek_witnesses(graph, search, entering["node"], entering["cost"], node, _SETTLED_TO_CONTRACT)
        for place in range(len(exits)):
            if search.needed[place]:
                leaving = exits[place]
                shortcut, cost = graph.used[0]["arcs"], entering["cost"] + leaving["cost"]
                graph.used[0]["arcs"] += 1
                graph.halves[shortcut, 0], graph.halves[shortcut, 1] = entering["arc"], leaving["arc"]
                graph.hops[shortcut] = graph.hops[entering["arc"]] + graph.hops[leaving["arc"]]
                put_link(graph, entering["node"], int64(OUT), leaving["node"], cost, shortcut)
                put_link(graph, leaving["node"], int64(IN), entering["node"], cost, shortcut)


@kernel
def contract_some(graph: Remaining, search: Witnesses, ordering: Ordering, candidates: Array, limits: Limits) -> bool:
    """Carry the contraction a little further. False if the graph first needs more room."""
    queue, done = ordering.queue, ordering.done[0]
    pause_at = search.work[0] + _WORK_PER_CALL
    while search.work[0] < pause_at and (done["queued"] < len(candidates) or length(queue)):
        search.work[0] += 1
        if done["queued"] < len(candidates):
            node = candidates[done["queued"]]
            done["queued"] += 1
        else:
            node = queue.pop()
            if not ordering.stale[node]:
                if not has_room_to_contract(graph, node):
                    queue.push(node, 0)
                    return False
                _detach(graph, ordering, node)
                _add_shortcuts(graph, search, node)
                for way in range(2):
                    for link in links_at(graph, node, way):
                        neighbour = link["node"]
                        ordering.level[neighbour] = max(ordering.level[neighbour], ordering.level[node] + 1)
                        ordering.stale[neighbour] = True
                        if ordering.refused[neighbour]:
                            ordering.refused[neighbour] = False
                            queue.push(neighbour, 1000 * ordering.level[neighbour] + 2000)
                continue
        # Importance is brought up to date lazily: only for a node that has come to the front.
        importance = _importance(graph, search, node, ordering.level[node], limits)
        ordering.stale[node], ordering.refused[node] = False, importance == _REFUSED
        if importance != _REFUSED:
            queue.push(node, importance)
    return True


@kernel
def drop_nodes(graph: Remaining, ordering: Ordering, nodes: Array) -> None:
    for node in nodes:
        _detach(graph, ordering, node)
