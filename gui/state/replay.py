"""A trace arranged for playback. Everything shown is a function of it and a step, so playback can jump.

Step k is the moment after the k-th node is settled and its arcs are relaxed.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import NONE, Array
from ...engine.route import Trace, log_of
from ...engine.search.method import Shortcuts
from ...engine.search.recorders import IMPROVED, LABELLED, PRUNED, SETTLED

NEVER = np.iinfo(np.int32).max


class Spells(NamedTuple):
    """Node i is in some state from step first[i] until just before step until[i]."""

    nodes: Array
    first: Array
    until: Array


class NodeState(NamedTuple):
    side: int
    kind: int
    cost: float
    key: float
    step: int


class Replay:
    def __init__(self, trace: Trace, shortcuts: Shortcuts | None, node_count: int) -> None:
        self.trace, self.route = trace, trace.route
        self._log, self._scale = log_of(trace)
        kinds, nodes, sides = (np.ascontiguousarray(self._log[name]) for name in ("kind", "node", "side"))
        self._nodes = nodes
        settles, labels, prunings = (np.flatnonzero(kinds == kind) for kind in (SETTLED, LABELLED, PRUNED))
        self.steps = len(settles)
        self._step_of_event = step_of = np.cumsum(kinds == SETTLED, dtype=np.int32)
        self.two_sided = bool(sides.any())
        self.sparse = shortcuts is not None

        # A tag is a step and a side in one number, which orders by step.
        self.settled_nodes = nodes[settles]
        self.settled_tags = 2 * step_of[settles] + sides[settles]
        arcs = self._log["arc"][settles]
        self.tree_arcs, self.tree_tags = arcs[arcs != NONE], self.settled_tags[arcs != NONE]
        if shortcuts:
            roads, owners = shortcuts.roads(self.tree_arcs)
            order = np.argsort(owners, kind="stable")
            _, first_use = np.unique(roads[order], return_index=True)
            order = order[np.sort(first_use)]
            self.tree_arcs, self.tree_tags = roads[order], self.tree_tags[owners[order]]

        settled_at = np.full((2, node_count), NEVER, np.int32)
        settled_at[sides[settles], self.settled_nodes] = step_of[settles]
        self.fringe = Spells(nodes[labels], step_of[labels], settled_at[sides[labels], nodes[labels]])
        self.pruned = Spells(nodes[prunings], step_of[prunings], np.full(len(prunings), NEVER, np.int32))
        labelled_by = np.cumsum(np.bincount(step_of[labels], minlength=self.steps + 1))
        self.queue_sizes: Array = labelled_by - np.arange(self.steps + 1)

    def reached_by(self, step: int) -> Array:
        return self.fringe.nodes[: np.searchsorted(self.fringe.first, step, side="right")]

    def states_of(self, node: int, step: int) -> list[NodeState]:
        """What each side knows of a node at a step; nothing for a side that has not reached it."""
        known = np.searchsorted(self._step_of_event, step, side="right")
        states = {}
        for place in np.flatnonzero(self._nodes[:known] == node):
            event = self._log[place]
            side, kind = int(event["side"]), LABELLED if event["kind"] == IMPROVED else int(event["kind"])
            cost, key = float(event["cost"] / self._scale), float(event["key"] / self._scale)
            states[side] = NodeState(side, kind, cost, key, int(self._step_of_event[place]))
        return sorted(states.values())
