"""A trace arranged for playback. Everything shown is a function of it and a step, so playback can jump.

Step k is the moment after the k-th node is settled and its arcs are relaxed.
"""

from typing import NamedTuple

import numpy as np

from ...engine.api.route import Trace, ends_of, log_of, method_behind
from ...engine.arrays import NONE, Array
from ...engine.compiling import kernel
from ...engine.search.method import Pruning
from ...engine.search.recorders import BARRED, IMPROVED, LABELLED, PRUNED, REJECTED, SETTLED, WITHDRAWN

NEVER = np.iinfo(np.int32).max
_FEW_STEPS = 5000
_TURNED_AWAY = REJECTED, BARRED


class Spells(NamedTuple):
    """Node i is in some state from step first[i] until just before step until[i]."""

    nodes: Array
    first: Array
    until: Array


class NodeState(NamedTuple):
    side: int
    kind: int
    cost: int  # inner
    key: int
    step: int


@kernel
def _follow_labels(log: Array, latest: Array, superseded_at: Array, leaves_at: Array) -> None:
    """For each labelling, the step at which the node next gets a key, and at which it leaves the queue."""
    step = 0
    for place in range(len(log)):
        event = log[place]
        if event["kind"] <= SETTLED or event["kind"] == WITHDRAWN:
            step += event["kind"] == SETTLED
            entered, keyed = latest[event["side"], event["label"]]
            if event["kind"] == LABELLED:
                entered = place
            else:
                superseded_at[keyed] = step
            if event["kind"] >= SETTLED:
                leaves_at[entered] = step
            latest[event["side"], event["label"], 0], latest[event["side"], event["label"], 1] = entered, place


class Replay:
    def __init__(self, trace: Trace) -> None:
        self.trace, self.route, self.method = trace, trace.route, method_behind(trace)
        self.ends = ends_of(trace)
        self.outcome = trace.route.outcome
        self._log, self.scale = log_of(trace)
        kinds, nodes, sides = (np.ascontiguousarray(self._log[name]) for name in ("kind", "node", "side"))
        self._nodes = nodes
        settles, labels = (np.flatnonzero(kinds == kind) for kind in (SETTLED, LABELLED))
        self.steps = len(settles)
        self._step_of_event = step_of = np.cumsum(kinds == SETTLED, dtype=np.int32)
        self.two_sided = bool(sides.any())
        # A search that leaps along shortcuts marks few nodes.
        self.sparse = bool(self.method.preparation or self.method.repairs) and self.steps < _FEW_STEPS

        # A tag is a step and a side in one number, which orders by step.
        self.settled_nodes = nodes[settles]
        self.settled_tags = 2 * step_of[settles] + sides[settles]
        arcs = self._log["arc"][settles]
        self.tree_arcs, self.tree_tags = self._as_roads(arcs[arcs != NONE], self.settled_tags[arcs != NONE])

        self._superseded_at, leaves_at = np.full((2, len(kinds)), NEVER, np.int32)
        _follow_labels(
            self._log,
            np.zeros((2, int(self._log["label"].max(initial=0)) + 1, 2), np.int32),
            self._superseded_at,
            leaves_at,
        )
        self.fringe = Spells(nodes[labels], step_of[labels], leaves_at[labels])
        prunings = np.flatnonzero((kinds == PRUNED) | (kinds == REJECTED))
        prunings = prunings[np.unique(nodes[prunings], return_index=True)[1]]
        self.pruned = Spells(nodes[prunings], step_of[prunings], np.full(len(prunings), NEVER, np.int32))
        bars = np.flatnonzero(kinds == BARRED)
        self.barred = Spells(self.settled_nodes[step_of[bars] - 1], step_of[bars], np.full(len(bars), NEVER, np.int32))
        self.barred_towards = nodes[bars]
        labelled_by = np.cumsum(np.bincount(step_of[labels], minlength=self.steps + 1))
        withdrawn_by = np.cumsum(np.bincount(step_of[kinds == WITHDRAWN], minlength=self.steps + 1))
        self.queue_sizes: Array = labelled_by - withdrawn_by - np.arange(self.steps + 1)

    def _as_roads(self, arcs: Array, tags: Array) -> tuple[Array, Array]:
        """Shortcuts as the roads they stand for, each road with the earliest tag that it has."""
        if self.method.shortcuts is None:
            return arcs, tags
        roads, owners = self.method.shortcuts.roads(arcs)
        order = np.argsort(owners, kind="stable")
        _, first_use = np.unique(roads[order], return_index=True)
        order = order[np.sort(first_use)]
        return roads[order], tags[owners[order]]

    def reached_by(self, step: int) -> Array:
        return self._nodes[: self._events_by(step)]

    def states_of(self, node: int, step: int) -> list[NodeState]:
        """What each side knows of a node at a step; nothing for a side that has not reached it."""
        states: dict[int, NodeState] = {}
        for place in np.flatnonzero(self.reached_by(step) == node).tolist():
            state = self._state(place)
            # Being turned away says nothing of a node that came in by another way.
            if state.kind not in _TURNED_AWAY or states.get(state.side, state).kind in _TURNED_AWAY:
                states[state.side] = state
        return sorted(states.values())

    def bars_from(self, node: int, step: int) -> list[NodeState]:
        """The arcs out of a node that were barred by a step."""
        bars = np.flatnonzero(self._log["kind"][: self._events_by(step)] == BARRED)
        return [self._state(place) for place in bars[self.barred.nodes[: len(bars)] == node].tolist()]

    def why_pruned(self, node: int, state: NodeState) -> str:
        """The rule that pruned a node, or an arc to it, with its numbers."""
        if self.method.explain is None:
            return ""
        numbering = self.method.numbering
        ends = [int(numbering.start[self.ends[0]]), int(numbering.end[self.ends[1]])][:: -1 if state.side else 1]
        # A zone has one number for leaving it and another for arriving.
        leaving, arriving = (numbering.end, numbering.start) if state.side else (numbering.start, numbering.end)
        tail = int(leaving[self.settled_nodes[state.step - 1]])
        return self.method.explain(
            Pruning(state.kind, state.side, tail, int(arriving[node]), state.cost, ends[0], ends[1])
        )

    def head_of_queue(self, step: int, count: int) -> list[tuple[int, NodeState]]:
        """The nodes that are first in line at a step, with their states."""
        known = self._events_by(step)
        queued = np.flatnonzero((self._superseded_at[:known] > step) & (self._log["kind"][:known] <= IMPROVED))
        keys, leaving = self._log["key"][queued], self._superseded_at[queued]
        # Equal keys go in the order in which they really left; so does everything in a queue that rescans.
        order = np.lexsort((keys, leaving) if self.method.rescans else (leaving, keys))
        return [(int(self._nodes[place]), self._state(place)) for place in queued[order[:count]].tolist()]

    def _events_by(self, step: int) -> int:
        return int(np.searchsorted(self._step_of_event, np.int32(step), side="right"))

    def _state(self, place: int) -> NodeState:
        cost, key, _, _, _, kind, side = self._log[place].item()
        return NodeState(side, LABELLED if kind == IMPROVED else kind, cost, key, int(self._step_of_event[place]))
