"""Adjacency arrays: a network under one metric, in the form that searches read."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import cache
from ..arrays import Array, inverse, offsets
from .costs import InnerCosts


class Adjacency(NamedTuple):
    """The arcs at node v are the slots first[v]..first[v + 1]."""

    first: Array
    head: Array  # the node at the far end
    cost: Array
    arc: Array  # the arc's number in the network

    @staticmethod
    def of(tails: Array, heads: Array, costs: Array, arcs: Array, node_count: int) -> "Adjacency":
        order = np.argsort(tails, kind="stable")
        return Adjacency(
            offsets(np.bincount(tails, minlength=node_count)).astype(np.uint32),
            heads[order].astype(np.uint32),
            costs[order].astype(np.int64),
            arcs[order].astype(np.uint32),
        )

    def tails(self) -> Array:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))


class Numbering(NamedTuple):
    """Searches number nodes to suit themselves; everything else uses positions in `network.ids`."""

    inner: Array  # by position
    position: Array  # by inner number

    @staticmethod
    def in_order(positions: Array) -> "Numbering":
        positions = positions.astype(np.uint32)
        return Numbering(inverse(positions), positions)


@dataclass(frozen=True, eq=False)
class Graph:
    forward: Adjacency
    backward: Adjacency
    numbering: Numbering
    costs: InnerCosts
    x: Array | None  # by inner number
    y: Array | None

    @property
    def node_count(self) -> int:
        return len(self.numbering.inner)

    @property
    def arc_count(self) -> int:
        """The arcs of the network, also those left out of the adjacency arrays."""
        return len(self.costs.values)

    @cached_property
    def digest(self) -> str:
        return cache.digest(*self.forward, self.numbering.inner, str(self.arc_count))


def adjacencies(tails: Array, heads: Array, costs: Array, node_count: int) -> tuple[Adjacency, Adjacency]:
    """Forward and backward arrays, without loops and with only the cheapest of parallel arcs."""
    pairs = tails.astype(np.int64) * node_count + heads
    arcs = np.argsort(pairs, kind="stable")
    arcs = arcs[tails[arcs] != heads[arcs]]
    if len(arcs):
        starts = np.diff(pairs[arcs], prepend=-1) != 0
        group = np.cumsum(starts) - 1
        cheapest = np.flatnonzero(costs[arcs] == np.minimum.reduceat(costs[arcs], np.flatnonzero(starts))[group])
        arcs = arcs[cheapest[np.diff(group[cheapest], prepend=-1) != 0]]
    tails, heads, costs = tails[arcs], heads[arcs], costs[arcs]
    return (
        Adjacency.of(tails, heads, costs, arcs, node_count),
        Adjacency.of(heads, tails, costs, arcs, node_count),
    )
