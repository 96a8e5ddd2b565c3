"""Yen's k shortest loopless paths.

Each spur search is A* with the true costs to the target as its bound. Those are found once, on the whole
graph, and stay lower bounds when nodes and arcs are blocked. As Lawler showed, a path need only branch
at or after the node where it left its parent.
"""

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import Held
from ..network.graph import Graph
from ..workers import check_cancelled
from .loop import new_front
from .potentials import KnownCosts
from .pruning import rule
from .queries import OneWay, Query
from .recorders import BACKWARD, FORWARD, Silent
from .runs import Answer, inner_costs_to_all, run_trips


@rule
class Blocked(NamedTuple):
    nodes: Array
    slots: Array

    def bars(self, tail: int, slot: int) -> bool:
        return bool(self.slots[slot])

    def rejects(self, node: int, cost: int) -> bool:
        return bool(self.nodes[node])


def shortest_paths(graph: Graph, source: int, target: int) -> Iterator[Array]:
    """The arcs of every loopless path, cheapest first. Of parallel arcs only the cheapest is used."""
    to_target = inner_costs_to_all(OneWay(new_front(BACKWARD, graph.backward)), target)
    if to_target[source] == INFINITY:
        return
    arcs = graph.forward
    slots = np.arange(len(arcs.head), dtype=np.uint32)
    blocked = Blocked(to_target == INFINITY, np.zeros(len(slots), np.bool_))
    # With slots in the place of arc numbers, paths come back as slots.
    query = OneWay(new_front(FORWARD, arcs._replace(arc=slots), potential=KnownCosts(to_target), rule=blocked))
    answer, cost, ones = Answer.empty(graph.node_count), np.empty(1), np.ones(len(slots) + 1)
    trip = np.array([[NONE, target]], np.uint32)
    work: Held[tuple[Query, Answer]] = Held((query, answer))
    search = run_trips.specialised(work, Silent(), trip, ones, cost)
    candidates: list[tuple[int, int, int, list[int]]] = []
    arrivals = itertools.count()

    def branch(root: list[int], spur: int) -> None:
        check_cancelled()
        trip[0, 0] = spur
        search(work, Silent(), trip, ones, cost)
        if cost[0] < np.inf:
            path = root + answer.path[: answer.tally[0]["links"]].tolist()
            heapq.heappush(candidates, (int(arcs.cost[path].sum()), next(arrivals), len(root), path))

    branch([], source)
    found: list[list[int]] = []
    while candidates:
        _, _, deviation, path = heapq.heappop(candidates)
        yield arcs.arc[path]
        found.append(path)
        nodes = [source, *arcs.head[path].tolist()]
        alike = found
        for place, slot in enumerate(path):
            if place >= deviation:
                taken = [other[place] for other in alike]
                blocked.slots[taken] = True
                branch(path[:place], nodes[place])
                blocked.slots[taken] = False
            blocked.nodes[nodes[place]] = True
            alike = [other for other in alike if other[place] == slot]
        blocked.nodes[nodes] = False
