"""The one step that every search is made of: settle the node with the least key, and relax its arcs."""

from typing import NamedTuple, cast

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import inlined
from ..network.graph import Adjacency
from ..queues import QUEUES, Kind
from ..queues.base import Demands, Queue
from .goals import Gate, Goal, NoGate
from .labels import Labels
from .potentials import NoPotential, Potential
from .pruning import Rule
from .recorders import BARRED, IMPROVED, LABELLED, PRUNED, REJECTED, SETTLED, Recorder
from .travel import Static, Travel

COUNTED = ("settled", "fringe", "relaxed", "max_queue", "pushes", "pops", "decreases", "lookups")
# Another thread sets `stop` to end a search early.
TALLY = np.dtype([(name, "i8") for name in (*COUNTED, "links", "nanoseconds", "stop")])
LINKS, NANOSECONDS = len(COUNTED), len(COUNTED) + 1  # their places in it


class Front(NamedTuple):
    """A search in one direction."""

    side: int
    graph: Adjacency
    labels: Labels
    queue: Queue
    rescans: bool
    potential: Potential
    rule: Rule
    gate: Gate
    travel: Travel


def new_front(
    side: int,
    graph: Adjacency,
    *,
    queue: Kind = QUEUES["quaternary"],
    potential: Potential | None = None,
    rule: object = None,
    gate: Gate | None = None,
    steepest: int = 0,
    travel: Travel | None = None,
    label_count: int = 0,
) -> Front:
    """`steepest` is the most that the potential can rise along an arc, which bucket queues must know."""
    node_count = label_count or len(graph.first) - 1
    arc_count = len(graph.head) * -(-node_count // max(len(graph.first) - 1, 1))
    made = queue.new(Demands(node_count, arc_count, graph.dearest() + steepest if queue.monotone else 0))
    labels = Labels.empty(node_count, getattr(made, "label_costs", None))
    return Front(
        side,
        graph,
        labels,
        made,
        queue.rescans,
        potential or NoPotential(),
        cast(Rule, rule or Rule()),
        gate or NoGate(),
        travel or Static(),
    )


@inlined
def start(front: Front, root: int, goal: int, recorder: Recorder) -> None:
    front.potential.aim(root, goal)
    front.rule.aim(root, goal)
    front.gate.aim(root, goal)
    key = front.potential.key(root, 0)
    front.labels.cost[root] = 0
    front.labels.parent[root] = NONE
    front.labels.remember(root)
    front.queue.push(root, key)
    recorder.record(LABELLED, front.side, root, NONE, 0, key)


@inlined
def settle_next(front: Front, goal: Goal, tally: Array, recorder: Recorder) -> bool:
    """Take one step. True if that ended the search."""
    side, graph, labels, queue, rescans, potential, rule, gate, travel = front
    node = queue.pop()
    cost = labels.cost[node]
    tally[0]["settled"] += 1
    pruned = rule.prunes(node, labels)
    if recorder.is_on():
        arc = NONE if labels.parent[node] == NONE else graph.arc[labels.slot[node]]
        recorder.record(SETTLED, side, node, arc, cost, potential.key(node, cost))
        if pruned:
            recorder.record(PRUNED, side, node, arc, cost, potential.key(node, cost))
    if goal.ends_at(node):
        return True
    if pruned:
        return False

    relaxed = 0
    tail, leaving = travel.leave(node, cost)
    for slot in range(graph.first[tail], graph.first[tail + 1]):
        head, offer = travel.follow(graph, slot, leaving, labels)
        if gate.shuts_out(head):
            continue
        if rule.bars(node, slot):
            recorder.record(BARRED, side, head, graph.arc[slot], offer, offer)
            continue
        relaxed += 1
        if offer >= labels.cost[head]:
            continue
        if rule.rejects(head, offer):
            recorder.record(REJECTED, side, head, graph.arc[slot], offer, offer)
            continue
        key, new = potential.key(head, offer), labels.cost[head] == INFINITY
        if not new and queue.holds(head):
            queue.decrease(head, key)
            recorder.record(IMPROVED, side, head, graph.arc[slot], offer, key)
        elif new or rescans:
            if new:
                labels.remember(head)
                travel.expect(graph, slot)
                rule.await_node(head)
            queue.push(head, key)
            recorder.record(LABELLED, side, head, graph.arc[slot], offer, key)
        else:
            continue  # an inexact search settled it too early, and does not go back
        labels.cost[head], labels.parent[head], labels.slot[head] = offer, node, slot
        goal.notice(head, offer)
    tally[0]["relaxed"] += relaxed
    return False


@inlined
def finish(front: Front, tally: Array) -> None:
    """Add the queue's counts to the tally, and get ready for the next search."""
    counts, total = front.queue.counts[0], tally[0]
    total["fringe"] += counts["length"]
    total["pushes"] += counts["pushes"]
    total["pops"] += counts["pops"]
    total["decreases"] += counts["decreases"]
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
