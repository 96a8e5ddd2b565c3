"""The one step that every search is made of: settle the node with the least key, and relax its arcs."""

from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import inlined, int64
from ..network.graph import Adjacency
from ..queues import Queue
from ..queues.quaternary import QuaternaryHeap
from .goals import Goal
from .labels import Labels
from .potentials import NoPotential, Potential
from .pruning import NoPruning, Rule
from .recorders import IMPROVED, LABELLED, PRUNED, SETTLED, Recorder

TALLY = np.dtype([(name, "i8") for name in ("settled", "fringe", "relaxed", "max_queue", "links", "nanoseconds")])


class Front(NamedTuple):
    """A search in one direction."""

    side: int
    graph: Adjacency
    labels: Labels
    queue: Queue
    potential: Potential
    rule: Rule


def new_front(side: int, graph: Adjacency, potential: Potential | None = None, rule: Rule | None = None) -> Front:
    node_count = len(graph.first) - 1
    labels, queue = Labels.empty(node_count), QuaternaryHeap.empty(node_count)
    return Front(side, graph, labels, queue, potential or NoPotential(), rule or NoPruning())


@inlined
def start(front: Front, root: int, aim: int, recorder: Recorder) -> None:
    key = front.potential.bound(root, aim)
    front.labels.cost[root] = 0
    front.labels.parent[root] = NONE
    front.labels.remember(root)
    front.queue.push(root, key)
    recorder.record(LABELLED, front.side, root, NONE, 0, key)


@inlined
def settle_next(front: Front, aim: int, goal: Goal, tally: Array, recorder: Recorder) -> bool:
    """Take one step towards the node `aim`. True if that ended the search."""
    side, graph, labels, queue, potential, rule = front
    key = queue.least_key()
    node = queue.pop()
    cost = labels.cost[node]
    tally[0]["settled"] += 1
    arc = NONE if labels.parent[node] == NONE else graph.arc[labels.slot[node]]
    recorder.record(SETTLED, side, node, arc, cost, key)
    if goal.ends_at(node):
        return True
    if rule.prunes(node, labels):
        recorder.record(PRUNED, side, node, arc, cost, key)
        return False

    first, last = graph.first[node], graph.first[node + 1]
    tally[0]["relaxed"] += int64(last - first)
    for slot in range(first, last):
        head, offer = graph.head[slot], cost + graph.cost[slot]
        if offer >= labels.cost[head]:
            continue
        key = offer + potential.bound(head, aim)
        if labels.cost[head] == INFINITY:
            labels.remember(head)
            queue.push(head, key)
            recorder.record(LABELLED, side, head, graph.arc[slot], offer, key)
        elif queue.holds(head):
            queue.decrease(head, key)
            recorder.record(IMPROVED, side, head, graph.arc[slot], offer, key)
        else:
            continue  # only an overdone bound settles a node too early, and it is not reopened
        labels.cost[head], labels.parent[head], labels.slot[head] = offer, node, slot
        goal.notice(head, offer)
    return False


@inlined
def count_fringe(tally: Array, queued: int) -> None:
    tally[0]["fringe"] = queued
    tally[0]["max_queue"] = max(tally[0]["max_queue"], queued)


@inlined
def forget(front: Front) -> None:
    front.labels.clear()
    front.queue.clear()


@inlined
def write_tree_path(front: Front, node: int, path: Array, links: int) -> int:
    """Append the arcs from a node back to the root of its search. Returns the path's new length."""
    while front.labels.parent[node] != NONE:
        path[links] = front.graph.arc[front.labels.slot[node]]
        links += 1
        node = front.labels.parent[node]
    return links


@inlined
def reverse(path: Array, links: int) -> None:
    for early in range(links // 2):
        path[early], path[links - 1 - early] = path[links - 1 - early], path[early]
