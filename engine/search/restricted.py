"""Dijkstra's algorithm inside a corridor around the straight line from source to target."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..network.graph import Graph
from .method import Method
from .plain import Plain
from .pruning import rule
from .queries import OneWay
from .recorders import FORWARD

_SLACK = 1e-9  # so that rounding cannot put the target itself outside


@rule
class Corridor(NamedTuple):
    """Its width and overshoot are shares of the distance from source to target."""

    x: Array
    y: Array
    width: float
    overshoot: float
    line: Array  # the source's x and y, and the way to the target

    def aim(self, root: int, goal: int) -> None:
        self.line[0], self.line[1] = self.x[root], self.y[root]
        self.line[2], self.line[3] = self.x[goal] - self.x[root], self.y[goal] - self.y[root]

    def rejects(self, node: int, cost: int) -> bool:
        east, north = self.x[node] - self.line[0], self.y[node] - self.line[1]
        way_east, way_north = self.line[2], self.line[3]
        squared = way_east * way_east + way_north * way_north
        along, across = east * way_east + north * way_north, east * way_north - north * way_east
        beyond = abs(along - squared / 2) > (0.5 + self.overshoot + _SLACK) * squared
        return bool(beyond or abs(across) > (self.width / 2 + _SLACK) * squared)


def set_up(graph: Graph, use_cache: bool, *, width: float, overshoot: float, queue: str) -> Method:
    x, y, plain = graph.x, graph.y, Plain(graph, queue)
    assert x is not None and y is not None

    def region(source: complex, target: complex) -> list[complex]:
        corners = [
            complex(along, across * width / 2)
            for along, across in ((-overshoot, -1), (1 + overshoot, -1), (1 + overshoot, 1), (-overshoot, 1))
        ]
        return [source + (target - source) * corner for corner in corners]

    return plain.method(
        lambda: OneWay(plain.front(FORWARD, rule=Corridor(x, y, width, overshoot, np.zeros(4)))),
        region=region,
        explain=lambda pruning: "Outside the corridor",
    )
