"""Contracting nodes, least important first."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...compiling import int64, kernel, subroutine, uint32
from ...queues.heaps import Heap
from .remaining import IN, OUT, Remaining, has_room_to_contract, links_at, put_link, remove_link
from .witness import Witnesses, seek_witnesses

_SETTLED_TO_ESTIMATE = 30
_SETTLED_TO_CONTRACT = 500
_WORK_PER_CALL = 1_000_000  # some 20 ms, between which the caller reports progress and may cancel

DONE = np.dtype([("queued", "i8"), ("contracted", "i8")])


class Ordering(NamedTuple):
    queue: Heap  # the remaining nodes, by importance
    level: Array  # by node: the longest chain of contracted nodes below it
    stale: Array  # by node: whether a neighbour has gone since its importance was estimated
    order: Array  # the contracted nodes
    done: Array  # one DONE

    @staticmethod
    def empty(node_count: int) -> "Ordering":
        level, order = np.zeros(node_count, np.int64), np.zeros(node_count, np.uint32)
        stale = np.zeros(node_count, np.bool_)
        return Ordering(Heap.empty(node_count), level, stale, order, np.zeros(1, DONE))


@subroutine
def _importance(graph: Remaining, search: Witnesses, node: int, level: int) -> int:
    """High if contracting the node would add more arcs and hops than it removes, or deepen the hierarchy."""
    entries, exits = links_at(graph, node, IN), links_at(graph, node, OUT)
    added = added_hops = 0
    removed, removed_hops = 1 + len(entries) + len(exits), 1
    for leaving in exits:
        removed_hops += graph.hops[leaving["arc"]]
    for entering in entries:
        removed_hops += graph.hops[entering["arc"]]
        seek_witnesses(graph, search, entering["node"], entering["cost"], node, _SETTLED_TO_ESTIMATE)
        for place in range(len(exits)):
            if search.needed[place]:
                added += 1
                added_hops += int64(graph.hops[entering["arc"]]) + graph.hops[exits[place]["arc"]]
    return 1000 * level + 1000 * added // removed + 1000 * added_hops // removed_hops


@subroutine
def _contract(graph: Remaining, search: Witnesses, node: int) -> None:
    """Take a node out, adding a shortcut for each path through it that has no witness."""
    entries, exits = links_at(graph, node, IN), links_at(graph, node, OUT)
    for entering in entries:
        remove_link(graph, entering["node"], int64(OUT), node)
    for leaving in exits:
        remove_link(graph, leaving["node"], int64(IN), node)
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
def contract_some(graph: Remaining, search: Witnesses, ordering: Ordering) -> bool:
    """Carry the contraction a little further. False if the graph first needs more room."""
    queue, done = ordering.queue, ordering.done[0]
    node_count = len(ordering.order)
    pause_at = search.work[0] + _WORK_PER_CALL
    while search.work[0] < pause_at and done["contracted"] < node_count:
        search.work[0] += 1
        if done["queued"] < node_count:
            node = uint32(done["queued"])
            done["queued"] += 1
        else:
            node = queue.pop()
            if not ordering.stale[node]:
                if not has_room_to_contract(graph, node):
                    queue.push(node, 0)
                    return False
                _contract(graph, search, node)
                ordering.order[done["contracted"]] = node
                done["contracted"] += 1
                for way in range(2):
                    for link in links_at(graph, node, way):
                        ordering.level[link["node"]] = max(ordering.level[link["node"]], ordering.level[node] + 1)
                        ordering.stale[link["node"]] = True
                continue
        # Importance is brought up to date lazily: only for a node that has come to the front.
        ordering.stale[node] = False
        queue.push(node, _importance(graph, search, node, ordering.level[node]))
    return True
