"""A network, ready to be drawn and clicked on."""

from typing import NamedTuple

import numpy as np

from ...engine.api.network import Network, contents_of
from ...engine.arrays import Array
from ...engine.layout import lay_out
from ...engine.network.classes import classes_of
from ...engine.network.places import Places
from ...engine.network.tables import BUS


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
    tails: Array
    heads: Array
    first_bend: Array
    bend_x: Array
    bend_y: Array
    road_class: Array


class Atlas:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.contents = contents = contents_of(network)
        self.warnings = network.report.warnings
        self.made_up = contents.geometry is None
        self.geometry = geometry = contents.geometry or lay_out(contents)
        self.places = Places(contents, geometry)
        classes = classes_of(contents)
        self.shapes = Shapes(geometry.x, geometry.y, contents.tails, contents.heads, *geometry.bends, classes)
        self.is_street = contents.arc_modes < BUS
        roads = _one_arc_a_road(self.shapes)
        self.roads = roads[self.is_street[roads]]
        # A timetable may reach far beyond the streets.
        nodes = slice(None) if self.is_street.all() else np.unique(contents.tails[self.is_street])
        self.box = Box.around(geometry.x[nodes], geometry.y[nodes])
        self.core = _core(geometry.x[nodes], geometry.y[nodes]) if contents.node_count > 2000 else self.box
        self.typical_arc = geometry.typical_arc(contents.tails, contents.heads)

    def point(self, node: int) -> tuple[float, float]:
        return float(self.geometry.x[node]), float(self.geometry.y[node])

    def box_around(self, nodes: Array) -> Box:
        return Box.around(self.geometry.x[nodes], self.geometry.y[nodes])


def _core(x: Array, y: Array) -> Box:
    """Where nearly all the nodes are. A few long roads out of town would otherwise shrink the town."""
    every = len(x) // 20_000 + 1
    return Box.around(np.percentile(x[::every], (0.7, 99.3)), np.percentile(y[::every], (0.7, 99.3)))


def _one_arc_a_road(shapes: Shapes) -> Array:
    """A two-way road is two arcs, and drawing both would make it twice as bright."""
    low, high = np.minimum(shapes.tails, shapes.heads), np.maximum(shapes.tails, shapes.heads)
    # Parallel roads that differ in shape nearly always differ in their number of bends.
    keys = (low.astype(np.int64) * len(shapes.x) + high) * 1024 + np.diff(shapes.first_bend) % 1024
    order = np.argsort(keys, kind="stable")
    return np.asarray(order[np.diff(keys[order], prepend=-1) != 0], np.uint32)
