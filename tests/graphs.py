"""Graphs to test on."""

import re
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from tests.internals import inner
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


class Drawn:
    """A tiny graph with named nodes, written like `a-b:3 b>c:1`: a two-way road that costs 3, and a one-way one."""

    def __init__(self, text):
        roads = [re.fullmatch(r"(\w)([->])(\w):(\d+)", road).groups() for road in text.split()]
        arcs = [(tail, head, int(cost)) for tail, _, head, cost in roads]
        arcs += [(head, tail, int(cost)) for tail, way, head, cost in roads if way == "-"]
        self.names, self.arcs = sorted({name for arc in arcs for name in arc[:2]}), arcs
        tails, heads, costs = zip(*arcs, strict=True)
        self.graph = inner(Network.from_arrays(self.numbers(tails), self.numbers(heads), costs)).graph("weight")

    def numbers(self, names):
        return np.array([self.names.index(name) for name in names], np.uint32)

    def mask(self, names):
        return np.isin(self.names, list(names))

    def spelled(self, arc, shortcuts):
        """The nodes along an arc or a shortcut."""
        if arc < shortcuts.first_number:
            return "".join(self.arcs[arc][:2])
        one, other = (self.spelled(child, shortcuts) for child in shortcuts.children[arc - shortcuts.first_number])
        assert one[-1] == other[0]
        return one + other[1:]

    def shortcuts_in(self, arcs, shortcuts):
        """The cost of each, by the nodes along it."""
        pairs = zip(arcs.arc.tolist(), arcs.cost.tolist(), strict=True)
        return {self.spelled(arc, shortcuts): cost for arc, cost in pairs if arc >= shortcuts.first_number}
