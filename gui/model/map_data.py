"""A network, ready to be drawn and clicked on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engine.network import BANNED, BUS, SOURCE, NetworkData, NodeId, Places, classes_of, lay_out
from ...engine.routing import RoadNetwork
from ...engine.support import WayfrontError
from ...engine.support.arrays import ArcArray, Array, NodeArray

ROAD_CLASSES = 5  # from path to highway
_LARGE = 200_000  # nodes


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @staticmethod
    def around(x: Array, y: Array) -> "Box":
        return Box(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    def with_surroundings(self) -> "Box":
        margin = 0.4 * max(self.right - self.left, self.top - self.bottom)
        return Box(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)


class Shapes(NamedTuple):
    """The course of every arc, as the drawing kernels read it."""

    x: Array
    y: Array
    tails: NodeArray
    heads: NodeArray
    first_bend: Array
    bend_x: Array
    bend_y: Array
    road_class: Array

    def checked(self) -> "Shapes":
        """Kernels check no bounds, and would read whatever a wrong index points at."""
        first, arcs = self.first_bend, len(self.tails)
        if len(self.heads) != arcs or len(self.y) != len(self.x) or not within(len(self.x), self.tails, self.heads):
            raise WayfrontError("This network cannot be drawn: an arc ends at a node that has no place.")
        if len(self.road_class) != arcs or not within(ROAD_CLASSES, self.road_class):
            raise WayfrontError("This network cannot be drawn: an arc has no known road class.")
        bends = min(len(self.bend_x), len(self.bend_y))
        if len(first) != arcs + 1 or first[0] < 0 or first[-1] > bends or (first[1:] < first[:-1]).any():
            raise WayfrontError("This network cannot be drawn: the bends of its arcs are out of order.")
        return self


def within(limit: int, *indexes: Array) -> bool:
    return all(not len(each) or 0 <= each.min() <= each.max() < limit for each in indexes)


class Bans(NamedTuple):
    """The turns that are banned for the network's own mode. Ban i is of taking arcs[begins[i]:ends[i]] in a row."""

    junctions: NodeArray  # where its last arc leaves
    begins: Array
    ends: Array
    arcs: ArcArray

    @staticmethod
    def of(data: NetworkData) -> "Bans":
        first, arcs, penalties = data.turns or (np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0))
        last = arcs[first[1:] - 1]
        bans = np.flatnonzero((penalties == BANNED) & (data.arc_modes[last] == data.own_mode))
        return Bans(data.tails[last[bans]], first[bans], first[bans + 1], arcs)

    def at(self, node: int) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.junctions == node).tolist())

    def arcs_of(self, ban: int) -> ArcArray:
        return self.arcs[self.begins[ban] : self.ends[ban]]


class MapData:
    def __init__(self, network: RoadNetwork) -> None:
        self.network = network
        self.data = data = network.data
        self.warnings = network.report.warnings
        self.made_up = data.geometry is None
        self.geometry = geometry = data.geometry or lay_out(data)
        self.places = Places(data, geometry) if self.made_up else network.end_places()[SOURCE]
        self.bans = Bans.of(data)
        classes = classes_of(data)
        self.shapes = Shapes(geometry.x, geometry.y, data.tails, data.heads, *geometry.bends, classes).checked()
        self.is_large = data.node_count > _LARGE
        self.is_street = data.arc_modes < BUS
        roads = _one_arc_a_road(self.shapes)
        self.roads = roads[self.is_street[roads]]
        # A timetable may reach far beyond the streets.
        nodes = slice(None) if self.is_street.all() else np.unique(data.tails[self.is_street])
        self.box = Box.around(geometry.x[nodes], geometry.y[nodes])
        self.core = _core(geometry.x[nodes], geometry.y[nodes]) if data.node_count > 2000 else self.box
        self.typical_arc = geometry.typical_arc(data.tails, data.heads)

    def id_of(self, node: int) -> NodeId:
        found: NodeId = self.network.ids.item(node)
        return found

    def point(self, node: int) -> tuple[float, float]:
        return float(self.geometry.x[node]), float(self.geometry.y[node])

    def box_around(self, nodes: NodeArray, points: Sequence[tuple[float, float]] = ()) -> Box:
        x, y = np.reshape(points, (-1, 2)).T
        return Box.around(np.append(self.geometry.x[nodes], x), np.append(self.geometry.y[nodes], y))


def _core(x: Array, y: Array) -> Box:
    """Where nearly all the nodes are. A few long roads out of town would otherwise shrink the town."""
    every = len(x) // 20_000 + 1
    return Box.around(np.percentile(x[::every], (0.7, 99.3)), np.percentile(y[::every], (0.7, 99.3)))


def _one_arc_a_road(shapes: Shapes) -> ArcArray:
    """A two-way road is two arcs, and drawing both would make it twice as bright."""
    low, high = np.minimum(shapes.tails, shapes.heads), np.maximum(shapes.tails, shapes.heads)
    # Parallel roads that differ in shape nearly always differ in their number of bends.
    keys = (low.astype(np.int64) * len(shapes.x) + high) * 1024 + np.diff(shapes.first_bend) % 1024
    order = np.argsort(keys, kind="stable")
    return np.asarray(order[np.diff(keys[order], prepend=-1) != 0], np.uint32)
