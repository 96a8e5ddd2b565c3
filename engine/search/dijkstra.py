"""Dijkstra's algorithm: the search loop with nothing plugged in."""

from ..network.graph import Graph
from .method import Guide, Method
from .plain import Plain
from .potentials import NoPotential
from .queries import OneWay
from .recorders import FORWARD


def set_up(graph: Graph, use_cache: bool, *, queue: str) -> Method:
    plain = Plain(graph, queue)
    return plain.method(lambda: OneWay(plain.front(FORWARD)))


def guide(lower_bounds: Graph, use_cache: bool, *, queue: str) -> Guide:
    return Guide(NoPotential)
