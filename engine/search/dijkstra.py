"""Dijkstra's algorithm: the search loop with nothing plugged in."""

from ..network.graph import Graph
from .loop import new_front
from .method import Method
from .queries import OneWay
from .recorders import FORWARD


def new_query(graph: Graph) -> OneWay:
    return OneWay(new_front(FORWARD, graph.forward))


def set_up(graph: Graph, use_cache: bool) -> Method:
    return Method(graph.numbering, lambda: new_query(graph))
