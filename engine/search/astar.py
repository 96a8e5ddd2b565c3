"""Searches that a straight line guides: A*, in one direction or two, and greedy best-first search."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..network.geometry import great_circle
from ..network.graph import Graph
from .bidirectional import MeetInTheMiddle
from .method import Guide, Method, WeakBound
from .plain import Plain
from .potentials import Averaged, BoundAlone, GreatCircle, Potential, StraightLine, costs_per_length
from .queries import OneWay, TwoWay
from .recorders import BACKWARD, FORWARD

# A motorway's cost per metre is about a quarter of a side street's, so this is beyond any real road.
_ODDLY_CHEAP = 0.15


class Bound(NamedTuple):
    """A way to measure straight lines, with what the network's arcs cost per length."""

    new: Callable[[float], Potential]  # for a cost per length
    least: float
    typical: float
    weakness: WeakBound | None

    @staticmethod
    def of(graph: Graph, distance: str) -> "Bound":
        return graph.remembered(_euclidean if distance == "euclidean" else _haversine)


def _euclidean(graph: Graph) -> Bound:
    x, y, arcs = graph.x, graph.y, graph.forward
    assert x is not None and y is not None
    tails = arcs.tails()
    lengths = np.hypot(x[tails] - x[arcs.head], y[tails] - y[arcs.head])
    rates = costs_per_length(lengths, arcs.cost, 1e-14 * math.hypot(np.ptp(x), np.ptp(y)))
    return _bound(lambda rate: StraightLine(x, y, rate, np.zeros(2)), rates, arcs.arc)


def _haversine(graph: Graph) -> Bound:
    assert graph.x is not None and graph.y is not None and graph.projection
    (lon, lat), arcs = graph.projection.to_lon_lat(graph.x, graph.y), graph.forward
    tails = arcs.tails()
    rates = costs_per_length(great_circle(lon[tails], lat[tails], lon[arcs.head], lat[arcs.head]), arcs.cost, 1e-6)
    angles = np.radians(lon), np.radians(lat), np.cos(np.radians(lat))
    return _bound(lambda rate: GreatCircle(*angles, rate, np.zeros(1, np.uint32)), rates, arcs.arc)


def _bound(new: Callable[[float], Potential], rates: Array, arcs: Array) -> Bound:
    ordinary = rates[(rates > 0) & (rates < np.inf)]
    if not len(ordinary):
        return Bound(new, 0.0, 0.0, None)
    least, typical = min(float(rates.min()), 1e200), float(np.median(ordinary))
    odd_arcs = int(np.count_nonzero(rates < _ODDLY_CHEAP * typical))
    return Bound(
        new, least, typical, WeakBound(least / typical, odd_arcs, int(arcs[rates.argmin()])) if odd_arcs else None
    )


def set_up(graph: Graph, use_cache: bool, *, overdo: float, distance: str, queue: str) -> Method:
    plain, bound = Plain(graph, queue), Bound.of(graph, distance)
    return plain.method(
        lambda: OneWay(plain.front(FORWARD, potential=bound.new(bound.least * overdo))), weak_bound=bound.weakness
    )


def guide(lower_bounds: Graph, use_cache: bool, *, overdo: float, distance: str, queue: str) -> Guide:
    bound = Bound.of(lower_bounds, distance)
    return Guide(lambda: bound.new(bound.least * overdo), lower_bounds.forward.dearest() + 2, weak_bound=bound.weakness)


def set_up_bidirectional(graph: Graph, use_cache: bool, *, distance: str, queue: str) -> Method:
    plain, bound = Plain(graph, queue), Bound.of(graph, distance)

    def new_query() -> TwoWay:
        forward, backward = (
            plain.front(side, potential=Averaged(bound.new(bound.least), bound.new(bound.least), side))
            for side in (FORWARD, BACKWARD)
        )
        return TwoWay.of(forward, backward, MeetInTheMiddle())

    return plain.method(new_query, weak_bound=bound.weakness)


def set_up_greedy(graph: Graph, use_cache: bool) -> Method:
    assert graph.x is not None and graph.y is not None
    plain, bound = Plain(graph, "quaternary"), Bound.of(graph, "euclidean")
    # Any scale gives the same order, as long as rounding to whole keys does not blur it.
    rate = max(bound.typical, 1e6 / (math.hypot(np.ptp(graph.x), np.ptp(graph.y)) or 1))
    return plain.method(lambda: OneWay(plain.front(FORWARD, potential=BoundAlone(bound.new(rate)))))
