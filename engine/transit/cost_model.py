"""Travelling by the clock and under a mode rule, as a part of the one search loop.

The search runs on the product of the graph and the rule's automaton (Barrett, Jacob and Marathe), which is never
built: the label for a node in a state is number `state * node_count + node`. A traveller who has just alighted, and
may not yet board every vehicle, is worse off than another at the same place and time. So such travellers get
extra labels, one for each place where they alighted, until their restrictions lapse.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import compiled_methods, inlined, int64, prefetch, uint32, uint64
from ..network.graph import Adjacency
from ..search.labels import Labels
from ..support.arrays import INFINITY, NONE, Array, CostArray
from ..traffic.curves import seconds_part_way
from ..traffic.functions.points import time_of_day

FIXED, VARYING, BOARD, RIDE, ALIGHT = range(5)
# `begin` and `count` are an arc's points, or its times of leaving; `reach` is where its times of arriving begin;
# on a street, it is the place in `turn_seconds` of the penalty for turning into it. Where one may wait to enter a
# street, its points are followed by `driving_count` more, which have the seconds of driving alone.
ARC = np.dtype(
    [
        ("rise", "f8"),
        ("begin", "u4"),
        ("count", "u4"),
        ("reach", "u4"),
        ("mode", "u1"),
        ("kind", "u1"),
        ("driving_count", "u2"),
    ],
    align=True,
)
EXTRA = np.dtype([("plain", "u4"), ("origin", "u4"), ("next", "u4")])
# The departure, as a time of day and as an integer time on the timetable; and how many extra labels are wanted.
TRIP = np.dtype([("clock", "f8"), ("start", "i8"), ("extras", "i8")])

# With a timetable a second is 2**36 integer units. On board, times are whole seconds, and the lowest bits say when the
# traveller got to the stop. So of several ways to catch one vehicle, the one with the nearest stop wins.
TIMETABLE_SHIFT = 36
TIE = (1 << 18) - 1
_LATEST = INFINITY // 2

Leaving = tuple[int, int, int, float]  # the state, the label where the traveller alighted or NONE, the cost, the clock


class TransferRules(NamedTuple):
    """After arrival node `first_node + i`, each of nodes[first[i]:first[i + 1]] must wait its seconds, and all other
    nodes the usual ones."""

    first_node: int
    first: Array
    nodes: Array
    seconds: Array
    usual: Array  # by arrival node
    longest: Array  # likewise


class ProductGraph(NamedTuple):
    node_count: int
    plain_count: int  # of labels; the extra ones follow
    extras: Array


@compiled_methods
class TimeDependentCosts(NamedTuple):
    arcs: Array  # by edge
    points: Array
    first_points: Array  # by node, if its arcs' points lie together
    turn_seconds: Array
    times: Array
    transfer_rules: TransferRules
    moves: Array
    product: ProductGraph
    seconds_per_unit: float
    trip: Array
    latest_extra: Array  # by plain label

    def leave(self, label: int, cost: int) -> tuple[int, Leaving]:
        state, node = place_of(self.product, label)
        _, plain_count, extras = self.product
        origin = uint32(NONE) if label < plain_count else extras[label - plain_count]["origin"]
        origin = uint32(label if node >= self.transfer_rules.first_node else origin)
        return node, (state, origin, cost, _clock_at(self, cost))

    def follow(self, graph: Adjacency, edge: int, leaving: Leaving, labels: Labels) -> tuple[int, int]:
        state, origin, cost, clock = leaving
        arc = self.arcs[edge]
        after = self.moves[state, arc["mode"]]
        if after < 0:
            return uint32(NONE), INFINITY
        label, tentative = uint32(after * self.product.node_count + graph.head[edge]), cost + graph.cost[edge]
        if arc["kind"] == VARYING:
            if tentative < labels.cost[label]:  # else even its quickest is too slow
                tentative += _delay(self, arc, clock)
        elif arc["kind"] != FIXED:
            return label, _by_timetable(self, edge, graph.head[edge], origin, cost, labels.cost)
        if origin != NONE:
            label = _restricted_label(self, label, origin, tentative, labels.cost)
        return label, tentative if tentative < _LATEST else INFINITY

    def prefetch_edges(self, graph: Adjacency, edge: int) -> None:
        first = graph.first[graph.head[edge]]
        prefetch(graph.head, first)
        prefetch(graph.cost, first)
        prefetch(self.arcs, first)
        prefetch(self.arcs, first + 2)
        if len(self.first_points):
            for ahead in range(0, 15, 3):
                prefetch(self.points, self.first_points[graph.head[edge]] + ahead)


@inlined
def place_of(product: ProductGraph, label: int) -> tuple[int, int]:
    """Its state and its node."""
    node_count, plain_count, extras = product
    plain = uint32(label) if label < plain_count else extras[label - plain_count]["plain"]
    state = uint32(0) if plain < node_count else uint32(plain // uint32(node_count))
    return state, uint32(plain - state * node_count)


@inlined
def cost_part_way(cost_model: TimeDependentCosts, graph: Adjacency, edge: int, share: float, cost: int) -> int:
    """On getting a share of the way along a street, from its tail at this cost."""
    arc = cost_model.arcs[edge]
    turn = int(cost_model.turn_seconds[arc["reach"]] / cost_model.seconds_per_unit)
    if arc["driving_count"]:
        driving = cost_model.points[arc["begin"] + arc["count"] :][: arc["driving_count"]]
        seconds = seconds_part_way(driving, share, _clock_at(cost_model, cost + turn))
        return cost + turn + int(seconds / cost_model.seconds_per_unit)
    delay = _delay(cost_model, arc, _clock_at(cost_model, cost)) if arc["kind"] == VARYING else 0
    return cost + turn + int(share * (graph.cost[edge] - turn + delay))


@inlined
def _clock_at(cost_model: TimeDependentCosts, cost: int) -> float:
    return time_of_day(cost_model.trip[0]["clock"] + cost * cost_model.seconds_per_unit)


@inlined
def _delay(cost_model: TimeDependentCosts, arc: Any, clock: float) -> int:
    """Beyond its least cost, for whoever is at its tail at this time."""
    if arc["reach"]:
        clock = time_of_day(clock + cost_model.turn_seconds[arc["reach"]])
    return int(arc["rise"] * _shape_at(cost_model.points, arc["begin"], arc["count"], clock))


@inlined
def _shape_at(points: Array, begin: int, count: int, clock: float) -> float:
    low, size = uint64(begin), uint64(count)
    while size > uint64(1):
        half = size >> uint64(1)
        low, size = low + half if points[low + half]["time"] <= clock else low, size - half
    point = points[low]
    return float(max(point["value"] + point["slope"] * (clock - point["time"]), 0.0))


@inlined
def _by_timetable(
    cost_model: TimeDependentCosts, edge: int, head: int, origin: int, cost: int, costs: CostArray
) -> int:
    arc, start = cost_model.arcs[edge], cost_model.trip[0]["start"]
    ready = _next_second(start + cost)
    if origin != NONE:
        rules = cost_model.transfer_rules
        arrival = place_of(cost_model.product, origin)[1] - rules.first_node
        wait = rules.usual[arrival]
        for rule in range(rules.first[arrival], rules.first[arrival + 1]):
            if rules.nodes[rule] == head:
                wait = rules.seconds[rule]
        ready = max(ready, _next_second(start + costs[origin]) + wait)
    low, high = 0, int64(arc["count"])
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if cost_model.times[arc["begin"] + middle] < ready else (low, middle)
    if low == arc["count"]:
        return INFINITY
    tie = (start + cost) & TIE if arc["kind"] == RIDE else 0
    if arc["kind"] == BOARD:
        tie = min(cost >> TIMETABLE_SHIFT, TIE)
    return int(max((int64(cost_model.times[arc["reach"] + low]) << TIMETABLE_SHIFT) + tie - start, cost))


@inlined
def _next_second(time: int) -> int:
    return ((time - TIE - 1) >> TIMETABLE_SHIFT) + 1


@inlined
def _restricted_label(cost_model: TimeDependentCosts, plain: int, origin: int, tentative: int, costs: CostArray) -> int:
    """The plain label, if the restrictions have lapsed or another traveller is there first and free of any."""
    rules, trip = cost_model.transfer_rules, cost_model.trip[0]
    longest = rules.longest[place_of(cost_model.product, origin)[1] - rules.first_node]
    if costs[plain] <= tentative or (tentative - costs[origin]) >> TIMETABLE_SHIFT >= longest:
        return uint32(plain)
    extra = cost_model.latest_extra[plain]
    while extra != NONE and cost_model.product.extras[extra]["origin"] != origin:
        extra = cost_model.product.extras[extra]["next"]
    if extra == NONE:
        extra = uint32(trip["extras"])
        trip["extras"] += 1
        if extra >= len(cost_model.product.extras):
            return uint32(NONE)  # the caller sees the count, makes room and searches again
        entry = cost_model.product.extras[extra]
        entry["plain"], entry["origin"], entry["next"] = plain, origin, cost_model.latest_extra[plain]
        cost_model.latest_extra[plain] = extra
    return uint32(cost_model.product.plain_count + extra)


@inlined
def forget_extras(cost_model: TimeDependentCosts) -> None:
    for extra in cost_model.product.extras[: min(cost_model.trip[0]["extras"], len(cost_model.product.extras))]:
        cost_model.latest_extra[extra["plain"]] = NONE
    cost_model.trip[0]["extras"] = 0
