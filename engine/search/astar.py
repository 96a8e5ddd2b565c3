"""A*: Dijkstra's algorithm with a straight-line bound that is taken from the data."""

import numpy as np

from ..arrays import Array
from ..network.graph import Graph
from .loop import new_front
from .method import Method, WeakBound
from .potentials import StraightLine, costs_per_length
from .queries import OneWay
from .recorders import FORWARD

# A motorway's cost per metre is about a quarter of a side street's, so this is beyond any real road.
_ODDLY_CHEAP = 0.15


def set_up(graph: Graph, use_cache: bool, *, overdo: float) -> Method:
    assert graph.x is not None and graph.y is not None
    arcs = graph.forward
    rates = costs_per_length(graph.x, graph.y, arcs.tails(), arcs.head, arcs.cost)
    least = float(rates.min(initial=np.inf))
    potential = StraightLine(graph.x, graph.y, min(least * overdo, 1e200) if least < np.inf else 0.0)
    return Method(
        graph.numbering,
        lambda: OneWay(new_front(FORWARD, arcs, potential)),
        weak_bound=_weakness(rates, arcs.arc),
    )


def _weakness(rates: Array, arcs: Array) -> WeakBound | None:
    ordinary = rates[(rates > 0) & (rates < np.inf)]
    if not len(ordinary):
        return None
    typical = float(np.median(ordinary))
    odd_arcs = int(np.count_nonzero(rates < _ODDLY_CHEAP * typical))
    return WeakBound(float(rates.min()) / typical, odd_arcs, int(arcs[rates.argmin()])) if odd_arcs else None
