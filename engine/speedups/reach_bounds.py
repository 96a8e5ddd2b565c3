"""Upper bounds on reach, from partial shortest-path trees with penalties (Goldberg, Kaplan and Werneck).

A node's reach on a path is the lesser of its costs from the start and to the end. Once a node has a bound
it leaves the graph, and its neighbours get penalties that stand for the paths through it. For a node w
that is left, take the stretch x..y of a path around w that stays in the graph. Its reach on that path is
then at most min(in_penalty(x) + d(x, w), d(w, y) + out_penalty(y)). Trees follow every tight arc, so
the bounds hold on all the shortest paths in the graph that is left, however they tie.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import inlined, kernel, uint32
from ..network.graph import Adjacency
from ..search.goals import Target
from ..search.loop import TALLY, Front, finish, new_front, settle_next, start
from ..search.recorders import FORWARD, Silent
from .contraction import IN, OUT, Contractor
from .indexes import THREADS, share_out

GROWTH = 3  # of the threshold, from one round to the next
# Past this many relaxations the nodes that are left get no bound, and so are never pruned.
_WORK_PER_ARC, _WORK_ALWAYS_ALLOWED, _MOST_WORK = 4000, 20_000_000, 30_000_000_000


class Penalties(NamedTuple):
    """If a path comes to node v from a node that has a bound, one of its ends is within before[v] of v.

    And likewise with after[v], if it leaves v for such a node.
    """

    before: Array
    after: Array


@inlined
def _lengthen(front: Front, node: int, heights: Array, after: Array, radius: int) -> bool:
    """Bring a settled node's height up to date from the nodes that it leads to. True if that changed it."""
    arcs, costs, height = front.graph, front.labels.cost, heights[node]
    for slot in range(arcs.first[node], arcs.first[node + 1]):
        head = arcs.head[slot]
        if costs[head] == costs[node] + arcs.cost[slot]:
            height = max(height, arcs.cost[slot] + (heights[head] if costs[head] < radius else after[head]))
    changed = bool(min(height, INFINITY) != heights[node])
    heights[node] = min(height, INFINITY)
    return changed


@kernel
def _grow_trees(
    front: Front,
    penalties: Penalties,
    threshold: int,
    free_arcs: bool,
    begin: int,
    end: int,
    settled: Array,
    heights: Array,
    reach: Array,
    tally: Array,
) -> None:
    """Raise `reach` to what each root's tree shows. A value that ends below the threshold is a true bound.

    A path on which a node's reach passes the threshold can be cut down until it only just does. So a tree
    need only hold the nodes within about one threshold of its root, and what lies one threshold beyond them.
    """
    arcs, costs, (before, after) = front.graph, front.labels.cost, penalties
    for place in range(begin, end):
        root = uint32(place)
        lead = -before[root]
        for slot in range(arcs.first[root], arcs.first[root + 1]):
            lead = max(lead, arcs.cost[slot] - before[arcs.head[slot]])
        inner = max(threshold + lead, 1)
        radius, count = inner + threshold, 0
        start(front, root, uint32(NONE), Silent(0))
        while front.queue.least_key() < radius:
            settled[count] = front.queue.nodes[0]  # type: ignore[attr-defined]
            heights[settled[count]] = after[settled[count]]
            count += 1
            settle_next(front, Target(uint32(NONE)), tally, Silent(0))
        # Arcs that cost nothing can lead to nodes settled earlier, and then one pass is not enough.
        changed = True
        while changed:
            changed = False
            for order in range(count - 1, -1, -1):
                changed |= _lengthen(front, settled[order], heights, after, radius) and free_arcs
        for node in settled[:count]:
            if costs[node] < inner:
                reach[node] = max(reach[node], min(before[root] + costs[node], heights[node]))
        finish(front, tally)


@kernel
def _pass_on(
    nodes: Array, outgoing: Adjacency, incoming: Adjacency, bypassed: bool, reach: Array, penalties: Penalties
) -> None:
    before, after = penalties
    for node in nodes:
        from_start = to_end = reach[node]
        if bypassed:
            # Shortcuts go round it, so a path only still passes it on its way up from its start, or down to its end.
            from_start, to_end = min(from_start, before[node]), min(to_end, after[node])
            reach[node] = max(from_start, to_end)
        for slot in range(outgoing.first[node], outgoing.first[node + 1]):
            before[outgoing.head[slot]] = max(
                before[outgoing.head[slot]], min(from_start + outgoing.cost[slot], INFINITY)
            )
        for slot in range(incoming.first[node], incoming.first[node + 1]):
            after[incoming.head[slot]] = max(after[incoming.head[slot]], min(to_end + incoming.cost[slot], INFINITY))


class ReachBounds:
    def __init__(self, arcs: Adjacency) -> None:
        count = len(arcs.first) - 1
        self.reach = np.full(count, INFINITY, np.int64)
        self.penalties = Penalties(np.zeros(count, np.int64), np.zeros(count, np.int64))
        self.threshold = 4 * typical_cost(arcs)
        self._work_left = min(max(_WORK_PER_ARC * len(arcs.head), _WORK_ALWAYS_ALLOWED), _MOST_WORK)

    @property
    def can_go_on(self) -> bool:
        return self._work_left > 0 and self.threshold < INFINITY // 4

    def take_out(self, contractor: Contractor, nodes: Array, *, bypassed: bool) -> None:
        """Account for nodes that have just left the core: bypassed by shortcuts, or dropped with their bounds."""
        gone = np.zeros(len(self.reach), np.bool_)
        gone[nodes] = True
        _pass_on(
            nodes.astype(np.uint32),
            contractor.arcs(OUT, gone),
            contractor.arcs(IN, gone),
            bypassed,
            self.reach,
            self.penalties,
        )

    def bound_some(self, contractor: Contractor) -> Array:
        """One round: bound the core nodes whose reach is below the threshold, and return them."""
        core, unbounded = contractor.core(), self.reach == INFINITY
        penalties = Penalties(*(each.copy() for each in self.penalties))
        _pass_on(
            np.flatnonzero(contractor.in_core & ~unbounded).astype(np.uint32),
            core,
            core.reversed(),
            False,
            self.reach,
            penalties,
        )
        nodes = np.flatnonzero(contractor.in_core & unbounded)
        arcs, penalties = core.among(nodes), Penalties(*(each[nodes] for each in penalties))
        found, tallies = np.zeros((THREADS, len(nodes)), np.int64), np.zeros((THREADS, 8), TALLY)
        threshold, free_arcs = self.threshold, not arcs.cost.all()

        def worker(reach: Array, tally: Array) -> Callable[[int, int], bool]:
            front = new_front(FORWARD, arcs)
            rest = np.zeros(len(nodes), np.uint32), np.zeros(len(nodes), np.int64), reach, tally
            grow = _grow_trees.specialised(front, penalties, threshold, free_arcs, 0, 0, *rest)

            def work(begin: int, end: int) -> bool:
                grow(front, penalties, threshold, free_arcs, begin, end, *rest)
                return bool(tallies["relaxed"].sum() > self._work_left)

            return work

        complete = share_out(
            f"Bounding reach, {len(nodes):,} nodes left", len(nodes), list(map(worker, found, tallies))
        )
        self._work_left -= int(tallies["relaxed"].sum())
        self.threshold *= GROWTH
        values = found.max(axis=0)
        low = (values < threshold) & complete
        self.reach[nodes[low]] = values[low]
        return np.asarray(nodes[low])


def typical_cost(arcs: Adjacency) -> int:
    positive = arcs.cost[arcs.cost > 0]
    return int(np.median(positive)) if len(positive) else 1
