"""The network with its rules built in, so that no algorithm needs to know of them.

A zone is split into a node that routes leave and one that they end at. So is a junction with a turn rule, which also
gets a node for each way of arriving that a rule begins with. From there, only the arcs that are allowed lead on. All
other nodes stay as they are.

Those ways of arriving are the states of an automaton that matches the rules along a route (Aho and Corasick), so rules
that run over several arcs may overlap.
"""

from typing import NamedTuple

import numpy as np

from ..support.arrays import ArcArray, Array, Groups, MaskArray, NodeArray
from .tables import BANNED, Turn, TurnRules

COPY = np.dtype([("arc", "i8"), ("tail", "u4"), ("head", "u4"), ("penalty", "f8"), ("ends_route", "?")])


class SplitNetwork(NamedTuple):
    """Its nodes and arcs count on from the network's own. The node at a position is the one that routes leave."""

    tails: NodeArray
    heads: NodeArray
    copies: Array  # the further arcs, in the order of the arcs that they copy
    end: NodeArray  # by position: the node that routes to there reach
    position: NodeArray  # by node

    @property
    def first_copy(self) -> int:
        return len(self.tails) - len(self.copies)

    def spread(self, by_arc: Array) -> Array:
        """Values by the network's arcs, with those of the copies added."""
        return np.concatenate([by_arc, by_arc[self.copies["arc"]]]) if len(self.copies) else by_arc

    def originals(self, arcs: ArcArray) -> ArcArray:
        """The network's arcs that these are copies of. Other numbers, such as a shortcut's, stay."""
        return self._of_copies("arc", arcs, arcs.copy()) if len(self.copies) else arcs

    def penalties(self, arcs: ArcArray) -> Array:
        """For the turn into each of these."""
        return self._of_copies("penalty", arcs, np.zeros(len(arcs)))

    def _of_copies(self, field: str, arcs: ArcArray, values: Array) -> Array:
        copied = (arcs >= self.first_copy) & (arcs < len(self.tails))
        values[copied] = self.copies[field][arcs[copied] - self.first_copy]
        return values


def split_network(
    tails: NodeArray, heads: NodeArray, node_count: int, zones: MaskArray | None, rules: TurnRules | None
) -> SplitNetwork:
    end = position = np.arange(node_count, dtype=np.uint32)
    if zones is not None:
        end, position = _with_ends(end, position, np.flatnonzero(zones))
    split = SplitNetwork(tails, heads if zones is None else end[heads], np.empty(0, COPY), end, position)
    # No route passes through a zone, so no turn there needs a rule.
    turns = rules.by_turn().items() if rules else ()
    kept = {turn: penalty for turn, penalty in turns if zones is None or not zones[heads[list(turn[:-1])]].any()}
    return _with_turns(split, kept) if kept else split


def _with_ends(end: NodeArray, position: NodeArray, junctions: NodeArray) -> tuple[NodeArray, NodeArray]:
    end = end.copy()
    end[junctions] = len(position) + np.arange(len(junctions))
    return end, np.concatenate([position, junctions.astype(np.uint32)])


def _with_turns(plain: SplitNetwork, rules: dict[Turn, float]) -> SplitNetwork:
    arrivals = list(dict.fromkeys(turn[:length] for turn in rules for length in range(1, len(turn))))
    junctions = plain.heads[[arrival[-1] for arrival in arrivals]]
    node_after = {arrival: len(plain.position) + number for number, arrival in enumerate(arrivals)}
    leaving, heads, rows = Groups(plain.tails, len(plain.end)), plain.heads.copy(), []
    for (arrival, node), junction in zip(node_after.items(), junctions.tolist(), strict=True):
        if len(arrival) == 1:
            heads[arrival[0]] = node
        for arc in leaving[junction]:
            endings = [(*arrival[skipped:], arc) for skipped in range(len(arrival) + 1)]  # the longest first
            if (penalty := sum(rules.get(ending, 0) for ending in endings)) < BANNED:
                head = next((node_after[ending] for ending in endings if ending in node_after), plain.heads[arc])
                rows.append((arc, node, head, penalty, False))

    # Each way into a split junction also leads to the node that routes end at.
    end, position = _with_ends(plain.end, np.concatenate([plain.position, junctions]), np.unique(junctions))
    is_split = np.zeros(len(position), np.bool_)
    is_split[junctions] = True
    rows += [(arc, plain.tails[arc], 0, 0, True) for arc in np.flatnonzero(is_split[plain.heads]).tolist()]
    rows += [
        (arc, tail, 0, penalty, True) for arc, tail, _, penalty, last in rows if not last and is_split[plain.heads[arc]]
    ]
    copies = np.array(rows, COPY)
    copies["head"][copies["ends_route"]] = end[plain.heads[copies["arc"][copies["ends_route"]]]]
    copies = copies[np.argsort(copies["arc"], kind="stable")]
    return SplitNetwork(
        np.concatenate([plain.tails, copies["tail"]]), np.concatenate([heads, copies["head"]]), copies, end, position
    )
