"""Graphs to test on."""

from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from wayfront.engine import Network


class Sample(NamedTuple):
    node_count: int
    arcs: list  # of (tail, head, cost)
    points: list  # of (x, y)

    @property
    def columns(self):
        return [[arc[place] for arc in self.arcs] for place in range(3)]

    def network(self):
        return Network.from_arrays(*self.columns, *zip(*self.points, strict=True))


COSTS = (
    st.integers(0, 2),  # ties and zeros
    st.integers(0, 100),
    st.sampled_from([0, 1, 10**12, 10**12 + 1]),
    st.sampled_from([0.0, 0.1, 0.2, 0.3, 1e-4, 1234.5678]),
)


@st.composite
def awkward_graphs(draw, costs=COSTS):
    """Small graphs with ties, zero costs, parallel arcs, loops, one-ways, islands and misleading coordinates."""
    node_count = draw(st.integers(1, 12))
    node, cost = st.integers(0, node_count - 1), draw(st.sampled_from(costs))
    arcs = draw(st.lists(st.tuples(node, node, cost), min_size=draw(st.integers(0, 2 * node_count)), max_size=40))
    arcs += [(head, tail, cost) for tail, head, cost in arcs[: draw(st.integers(0, len(arcs)))]]
    points = draw(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=node_count, max_size=node_count))
    return Sample(node_count, arcs, points)


def grid(side, seed, lowest, highest, missing=0.15):
    """A grid with some one-ways, and whole costs from lowest to highest."""
    random = np.random.default_rng(seed)
    steps = [(node, node + 1) for node in range(side * side) if (node + 1) % side]
    steps += [(node, node + side) for node in range(side * side - side)]
    pairs = [pair for step in steps for pair in (step, step[::-1]) if random.random() >= missing]
    arcs = [(*pair, int(random.integers(lowest, highest + 1))) for pair in pairs]
    return Sample(side * side, arcs, [(node % side, node // side) for node in range(side * side)])
