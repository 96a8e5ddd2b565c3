"""The classic methods for all pairs, which take negative costs: Johnson's, and Floyd-Warshall."""

from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import compiled_methods, kernel
from ..errors import WayfrontError
from ..network.graph import Adjacency, Graph
from ..search import bellman_ford
from ..search.loop import new_front, reverse
from ..search.method import Method
from ..search.potentials import KnownCosts
from ..search.queries import OneWay
from ..search.recorders import FORWARD, LABELLED, SETTLED, Recorder
from ..search.runs import inner_costs_to_all
from ..workers import report
from .indexes import Index, prepared

FLOYD_WARSHALL_NODES = 3000


def _potentials(graph: Graph) -> Index:
    """Bellman-Ford from a new node with a free arc to every other, which so reaches every negative cycle."""
    arcs, count = graph.forward, graph.node_count
    own: tuple[np.ndarray, ...] = (arcs.tails(), *arcs[1:])
    everywhere: tuple[np.ndarray, ...]
    everywhere = np.full(count, count), np.arange(count), np.zeros(count, np.int64), np.zeros(count, np.uint32)
    columns = [np.append(old, new) for old, new in zip(own, everywhere, strict=True)]
    query = bellman_ford.new_query(Adjacency.of(columns[0], columns[1], columns[2], columns[3], count + 1))
    report("Reweighting")
    costs = inner_costs_to_all(query, count)
    if query.on_cycle[0] != NONE:
        raise WayfrontError(
            "This network has a negative cycle, so some costs have no least value. bellman-ford shows it."
        )
    return {"potential": -costs[:count]}


def set_up_johnson(graph: Graph, use_cache: bool) -> Method:
    index, preparation = prepared("johnson", graph, _potentials, use_cache)

    def new_query() -> OneWay:
        return OneWay(new_front(FORWARD, graph.forward, potential=KnownCosts(index["potential"])))

    return Method(graph.numbering, new_query, preparation, new_tree_query=new_query)


@kernel
def _allow_through(middle: int, costs: Array, last_slot: Array) -> None:
    onward, onward_slot = costs[middle], last_slot[middle]
    for source in range(len(costs)):
        row, slots, there = costs[source], last_slot[source], costs[source, middle]
        if there < INFINITY:
            for target in range(len(row)):
                if there + onward[target] < row[target] and onward[target] < INFINITY:
                    row[target], slots[target] = there + onward[target], onward_slot[target]


def _fill_table(graph: Graph) -> Index:
    _potentials(graph)  # a negative cycle would overflow the table
    arcs, count = graph.forward, graph.node_count
    costs, last_slot = np.full((count, count), INFINITY), np.zeros((count, count), np.uint32)
    costs[arcs.tails(), arcs.head], last_slot[arcs.tails(), arcs.head] = arcs.cost, np.arange(len(arcs.head))
    np.fill_diagonal(costs, 0)
    allow = _allow_through.specialised(0, costs, last_slot)
    for middle in range(count):
        report("Filling the table", middle / count)
        allow(middle, costs, last_slot)
    return {"costs": costs, "last_slot": last_slot}


@compiled_methods
class ReadOff(NamedTuple):
    """There is no search: a route is read backwards off its source's row."""

    costs: Array
    last_slot: Array
    tail: Array  # by slot
    arc: Array
    slots: Array  # those of the route just read, and at the very end how many they are

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        node, links = target, 0
        while node != source and self.costs[source, target] < INFINITY:
            self.slots[links] = self.last_slot[source, node]
            node, links = self.tail[self.slots[links]], links + 1
        reverse(self.slots, links)
        self.slots[-1] = links
        tally[0]["settled"], tally[0]["lookups"], tally[0]["max_queue"] = links + 1, links + 1, 1
        for place in range(links + 1):
            node = self.tail[self.slots[place]] if place < links else target if links else source
            arc, cost = self.arc[self.slots[place - 1]] if place else NONE, self.costs[source, node]
            recorder.record(LABELLED, FORWARD, node, arc, cost, cost)
            recorder.record(SETTLED, FORWARD, node, arc, cost, cost)
        return int(self.costs[source, target])

    def write_path(self, target: int, path: Array) -> int:
        for place in range(self.slots[-1]):
            path[place] = self.arc[self.slots[place]]
        return int(self.slots[-1])

    def finish(self, tally: Array) -> None:
        pass


def set_up_floyd_warshall(graph: Graph, use_cache: bool) -> Method:
    index, preparation = prepared("floyd-warshall", graph, _fill_table, use_cache)
    arcs = graph.forward
    tails = arcs.tails().astype(np.uint32)

    def new_query() -> ReadOff:
        return ReadOff(index["costs"], index["last_slot"], tails, arcs.arc, np.zeros(graph.node_count + 1, np.uint32))

    return Method(
        graph.numbering, new_query, preparation, new_tree_query=lambda: bellman_ford.new_query(arcs), pair_by_pair=True
    )
