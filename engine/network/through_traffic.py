"""Which routes may use the roads that are closed to through traffic.

A route may use such *local* roads at its start and at its end. That alone would cut off a public road that can be
reached only over local ones, so each arc gets a *depth*. The largest strongly connected set of public roads has depth
0. Local roads next to it have depth 1, public roads behind those 2, local roads behind these 3, and so on. A route
first *leaves*: it takes arcs of the same or a smaller depth. From its first deeper arc on it *arrives*, and may never
again take an arc of a smaller depth. One-way streets can make the way in deeper than the way out, so an arc has a depth
for each.

Depths are counted within each strongly connected component, and a route starts afresh when it passes into the next.
So every node can still reach all the nodes that it could reach without the rule.
"""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Array, MaskArray, NodeArray
from .components import connected_components, distances_from


class Depths(NamedTuple):
    """Each field is by arc."""

    leaving: Array  # on the way from the arc to the roads of depth 0
    arriving: Array  # on the way from those roads to the arc
    starts_afresh: MaskArray  # whether it leads into another strongly connected component

    @staticmethod
    def of(tails: NodeArray, heads: NodeArray, is_local: MaskArray, node_count: int) -> "Depths":
        # Public roads that all reach each other act as one node, which leaves a very small graph.
        group = connected_components(tails[~is_local], heads[~is_local], node_count, strong=True)
        tails, heads, count = group[tails], group[heads], int(group.max()) + 1
        between = tails != heads
        component = connected_components(tails[between], heads[between], count, strong=True)
        starts_afresh = component[tails] != component[heads]
        _, largest_groups = np.unique(component, return_index=True)

        # A group has one node among the public roads and one among the local ones, and to change sides costs 1.
        tails, heads, inner = tails + count * is_local, heads + count * is_local, between & ~starts_afresh
        sides = np.arange(2 * count)
        ends = np.append(tails[inner], sides), np.append(heads[inner], (sides + count) % (2 * count))
        costs = np.append(np.zeros(np.count_nonzero(inner)), np.ones(2 * count))
        way_in, way_out = (distances_from(largest_groups, *each, costs, 2 * count) for each in (ends, ends[::-1]))
        return Depths(way_out[heads].astype(np.int64), way_in[tails].astype(np.int64), starts_afresh)
