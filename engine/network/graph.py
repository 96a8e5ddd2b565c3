"""Adjacency arrays: a network under one metric, in the form that searches read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import cache
from ..arrays import NONE, Array, inverse, offsets, runs
from .costs import InnerCosts
from .geometry import Projection

T = TypeVar("T")


class Adjacency(NamedTuple):
    """The arcs at node v are the slots first[v]..first[v + 1]."""

    first: Array
    head: Array  # the node at the far end
    cost: Array
    arc: Array  # the arc's number in the network

    @staticmethod
    def of(tails: Array, heads: Array, costs: Array, arcs: Array, node_count: int) -> "Adjacency":
        order = _stable_order(tails)
        return Adjacency(
            _firsts(tails[order], node_count),
            heads[order].astype(np.uint32, copy=False),
            costs[order].astype(np.int64, copy=False),
            arcs[order].astype(np.uint32, copy=False),
        )

    def reversed(self) -> "Adjacency":
        return Adjacency.of(self.head, self.tails(), self.cost, self.arc, len(self.first) - 1)

    def joined(self, other: "Adjacency") -> "Adjacency":
        """The arcs of both; at each node, these come first."""
        tails, heads, costs, arcs = (
            np.concatenate(pair) for pair in zip((self.tails(), *self[1:]), (other.tails(), *other[1:]), strict=True)
        )
        return Adjacency.of(tails, heads, costs, arcs, len(self.first) - 1)

    def only(self, kept: Array) -> "Adjacency":
        """Without the slots that are not in the mask."""
        return Adjacency(offsets(kept)[self.first].astype(np.uint32), self.head[kept], self.cost[kept], self.arc[kept])

    def slots_of(self, nodes: Array) -> Array:
        return runs(self.first[nodes].astype(np.int64), np.diff(self.first)[nodes].astype(np.int64))

    def among(self, nodes: Array) -> "Adjacency":
        """The arcs between these nodes, which are numbered in the order given."""
        number = np.full(len(self.first) - 1, NONE, np.uint32)
        number[nodes] = np.arange(len(nodes))
        slots, first = self.slots_of(nodes), offsets(np.diff(self.first)[nodes])
        heads = number[self.head[slots]]
        return Adjacency(first, heads, self.cost[slots], self.arc[slots]).only(heads != NONE)

    def dearest(self) -> int:
        return int(self.cost.max(initial=0))

    def tails(self) -> Array:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))


class Numbering(NamedTuple):
    """Searches number nodes to suit themselves; everything else uses positions in `network.ids`.

    A zone, which no route may pass through, is two nodes here: one with only its arcs out, and one
    with only its arcs in. So no algorithm needs to know the rule.
    """

    start: Array  # by position: the node that routes from there leave
    end: Array  # by position: the node that routes to there reach
    position: Array  # by node

    @staticmethod
    def of(node_count: int, zones: Array | None) -> "Numbering":
        start = np.arange(node_count, dtype=np.uint32)
        if zones is None:
            return Numbering(start, start, start)
        end = start.copy()
        end[zones] = node_count + np.arange(np.count_nonzero(zones))
        return Numbering(start, end, np.concatenate([start, start[zones]]))

    def reordered(self, order: Array) -> "Numbering":
        """The numbering in which node i is today's order[i]."""
        new = inverse(order.astype(np.uint32))
        start = new[self.start]
        return Numbering(start, start if self.end is self.start else new[self.end], self.position[order])

    def trips(self, sources: Array, targets: Array) -> Array:
        """Rows of start and end node. A trip from a zone to itself goes nowhere, like any other."""
        starts = self.start[sources]
        return np.stack([starts, np.where(sources == targets, starts, self.end[targets])], axis=1)


@dataclass(frozen=True, eq=False)
class Graph:
    forward: Adjacency
    backward: Adjacency
    numbering: Numbering
    costs: InnerCosts
    x: Array | None  # by inner number
    y: Array | None
    projection: Projection | None
    collapses: bool  # whether searches that need no index skip along chains of degree-two nodes
    unchanged: "Graph | None" = None  # if this graph has jams or closures, the one without them
    kept: dict[str, Any] = field(default_factory=dict)  # indexes that changed graphs may take over, by technique
    _derived: dict[object, Any] = field(default_factory=dict)

    def remembered(self, derive: "Callable[[Graph], T]") -> T:
        """What a function makes of this graph, worked out once."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        derived: T = self._derived[derive]
        return derived

    @property
    def node_count(self) -> int:
        return len(self.numbering.position)

    @property
    def arc_count(self) -> int:
        """The arcs of the network, also those left out of the adjacency arrays."""
        return len(self.costs.values)

    def rise_over_unchanged(self) -> int | None:
        """If no arc is cheaper than without the changes: how many of these inner units make one of those."""
        if self.unchanged is None:
            return None
        ratio = self.costs.scale / self.unchanged.costs.scale
        return (
            int(ratio)
            if ratio >= 1 and np.all(self.costs.values // int(ratio) >= self.unchanged.costs.values)
            else None
        )

    @cached_property
    def digest(self) -> str:
        return cache.digest(*self.forward, str(self.arc_count))


def adjacencies(
    tails: Array, heads: Array, costs: Array, usable: Array, node_count: int
) -> tuple[Adjacency, Adjacency]:
    """Forward and backward arrays of the usable arcs: the cheapest of parallel ones, and no loops but negative ones."""
    arcs = np.flatnonzero(((tails != heads) | (costs < 0)) & usable).astype(np.uint32)
    arcs = arcs[_stable_order(heads[arcs])]
    arcs = arcs[_stable_order(tails[arcs])]
    tails, heads = tails[arcs], heads[arcs]
    repeats = np.append(False, (tails[1:] == tails[:-1]) & (heads[1:] == heads[:-1]))[: len(arcs)]
    parallel = np.flatnonzero(repeats | np.roll(repeats, -1))
    arcs[parallel] = arcs[parallel[np.lexsort((costs[arcs[parallel]], np.cumsum(~repeats[parallel])))]]
    tails, heads, arcs = tails[~repeats], heads[~repeats], arcs[~repeats]
    forward = Adjacency(_firsts(tails, node_count), heads, costs[arcs], arcs)
    return forward, Adjacency.of(heads, tails, forward.cost, arcs, node_count)


def _stable_order(nodes: Array) -> Array:
    """Sorting each node and its place as one number is several times quicker than a stable argsort."""
    words = nodes.astype(np.uint64)
    words <<= 32
    words |= np.arange(len(nodes), dtype=np.uint32)
    words.sort()
    return words.astype(np.uint32)


def _firsts(sorted_tails: Array, node_count: int) -> Array:
    return np.searchsorted(sorted_tails, np.arange(node_count + 1, dtype=sorted_tails.dtype)).astype(np.uint32)
