"""Drawing on one view of one network."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ...engine.support.arrays import ArcArray, Array, MaskArray, NodeArray
from ..model.map_data import ROAD_CLASSES, MapData, Shapes, within
from ..model.replay import Intervals
from ..model.stretches import Stretches
from ..model.viewport import View
from . import palette
from .raster import UNTAGGED, Marks, Raster, draw, shade, stamp

# By road class, from path to highway.
_WIDTHS = np.array([0.55, 0.8, 1.15, 1.5, 1.9])
_THINNING = np.array([0.5, 0.5, 0.35, 0.15, 0.0])
_AT_ONCE = 50_000
FULL = np.ones(ROAD_CLASSES)
MIDDLE_CLASS = ROAD_CLASSES // 2  # for parts of arcs
_NO_TAGS = np.empty(0, np.int32)

Stroke = tuple[Array, Array, Array]  # pixels, a colour, and how much of each pixel it covers


class Canvas:
    def __init__(self, map_data: MapData, view: View) -> None:
        self.map_data, self.view = map_data, view
        self.shape = math.ceil(view.height * view.ratio), math.ceil(view.width * view.ratio)
        self.arc_pixels = map_data.typical_arc * view.scale
        # Lines widen more slowly than the map grows, and thin out where streets are under a pixel apart.
        self.weight = min(0.72 * self.arc_pixels**0.36, 2.8)
        self.widths = _WIDTHS * self.weight * min(self.arc_pixels / 2.5 * self._sparseness(), 1) ** _THINNING

    def _sparseness(self) -> float:
        """A small network has room for bolder lines, however far out it is seen."""
        return max(math.sqrt(100_000 / self.map_data.network.node_count), 1)

    def raster(self) -> Raster:
        left, top = self.view.to_map(0, 0)
        coverage, tags = np.zeros(self.shape, np.float32), np.full(self.shape, UNTAGGED, np.int32)
        return Raster(coverage, tags, float(left), float(top), float(self.view.scale * self.view.ratio))

    def lines(
        self, raster: Raster, arcs: ArcArray, widths: Array, strengths: Array = FULL, tags: Array = _NO_TAGS
    ) -> None:
        _draw(raster, self.map_data.shapes, arcs, tags, widths * self.view.ratio, strengths, as_nodes=False)

    def dots(
        self, raster: Raster, nodes: NodeArray, diameter: float, strength: float = 1, tags: Array = _NO_TAGS
    ) -> None:
        widths = FULL * diameter * self.view.ratio
        _draw(raster, self.map_data.shapes, nodes, tags, widths, FULL * strength, as_nodes=True)

    def polylines(self, raster: Raster, lines: Sequence[Array], width: float, tag: int = 0) -> None:
        """Each has rows of x and y on the map."""
        if lines:
            x, y = (np.ascontiguousarray(axis, np.float64) for axis in np.concatenate(lines).T)
            tails = np.delete(np.arange(len(x), dtype=np.uint32), np.cumsum(list(map(len, lines))) - 1)
            self._segments(raster, self.map_data.shapes._replace(x=x, y=y, tails=tails, heads=tails + 1), width, 1, tag)

    def cased_line(self, roads: Stretches, colour: str, casing: str, boldness: float = 1) -> list[Stroke]:
        width = boldness * max(2.6, 1.7 * self.weight)
        return [self.stroke(roads, casing, FULL * (width + 2.4), 0.75), self.stroke(roads, colour, FULL * width)]

    def stroke(self, roads: Stretches, colour: str, widths: Array, opacity: float = 1) -> Stroke:
        raster = self.raster()
        self.lines(raster, roads.arcs, widths)
        self.polylines(raster, roads.parts, widths[MIDDLE_CLASS])
        return self.inked(raster, colour, opacity)

    @staticmethod
    def inked(raster: Raster, colour: str, opacity: float = 1) -> Stroke:
        pixels = np.flatnonzero(raster.coverage > 0)
        return pixels, palette.channels(colour), raster.coverage.ravel()[pixels] * opacity

    def straight_lines(self, raster: Raster, tails: NodeArray, heads: NodeArray, width: float, strength: float) -> None:
        self._segments(raster, self.map_data.shapes._replace(tails=tails, heads=heads), width, strength)

    def _segments(self, raster: Raster, ends: Shapes, width: float, strength: float, tag: int = 0) -> None:
        count = len(ends.tails)
        shapes = ends._replace(first_bend=np.zeros(count + 1, np.int64), road_class=np.zeros(count, np.uint8))
        arcs, tags = np.arange(count, dtype=np.uint32), np.full(count, tag, np.int32)
        _draw(raster, shapes.checked(), arcs, tags, FULL * width * self.view.ratio, FULL * strength, as_nodes=False)

    @staticmethod
    def blend(pixels: Array, raster: Raster, colours: Array) -> None:
        """Blend a raster onto a picture: in one colour, or in one for each tag, repeating."""
        covered = np.flatnonzero(raster.coverage > 0)
        colour = colours if colours.ndim == 1 else colours[raster.tags.ravel()[covered] % len(colours)]
        palette.overlay(pixels, covered, colour, raster.coverage.ravel()[covered])

    def pixels_of(self, nodes: NodeArray) -> Array:
        """As complex numbers: column and row."""
        geometry, (left, top) = self.map_data.geometry, self.view.to_map(0, 0)
        return np.asarray(
            ((geometry.x[nodes] - left) + 1j * (top - geometry.y[nodes])) * self.view.scale * self.view.ratio
        )

    def holds(self, nodes: NodeArray, margin: float = 0) -> MaskArray:
        return self._inside(self.pixels_of(nodes), margin)

    def marks(self, intervals: Intervals, towards: NodeArray | None = None) -> Marks:
        """At the nodes; or a little way from each, in the direction of another."""
        if len(intervals.nodes) > _AT_ONCE and towards is None:  # in parts, to spare memory
            starts = range(0, len(intervals.nodes), _AT_ONCE)
            parts = [
                self.marks(Intervals(*(column[start : start + _AT_ONCE] for column in intervals))) for start in starts
            ]
            return Marks.of(*(np.concatenate([part[place] for part in parts]) for place in range(4)))
        spots = self.pixels_of(intervals.nodes)
        if towards is not None:
            way = self.pixels_of(towards) - spots
            spots = spots + way * np.minimum(0.5, 12 * self.view.ratio / (np.abs(way) + 1e-9))
        seen = self._inside(spots, 20)
        return Marks.of(
            spots.real[seen].astype(np.int32),
            spots.imag[seen].astype(np.int32),
            intervals.first[seen],
            intervals.until[seen],
        )

    def stamp_all(self, pixels: Array, nodes: NodeArray, sprite: Array) -> None:
        always = np.zeros(len(nodes), np.int32), np.ones(len(nodes), np.int32)
        frame_kernels()[1](pixels, self.marks(Intervals(nodes, *always)), 0, sprite)

    def _inside(self, spots: Array, margin: float) -> MaskArray:
        rows, columns = self.shape
        return np.asarray(
            (np.abs(spots.real - columns / 2) < columns / 2 + margin)
            & (np.abs(spots.imag - rows / 2) < rows / 2 + margin)
        )


def _draw(
    raster: Raster, shapes: Shapes, items: Array, tags: Array, widths: Array, strengths: Array, *, as_nodes: bool
) -> None:
    """The kernel checks no bounds."""
    if not within(len(shapes.x if as_nodes else shapes.tails), items):
        raise IndexError("Something to be drawn is not in the network.")
    if len(tags) not in (0, len(items)) or min(len(widths), len(strengths)) < ROAD_CLASSES:
        raise IndexError("Drawing takes a tag for each item, and a width and a strength for each road class.")
    draw(raster, shapes, items, tags, widths, strengths, as_nodes)


@cache
def frame_kernels() -> tuple[Callable[..., None], Callable[..., None]]:
    row, square = np.empty(0, np.uint32), np.empty((0, 0), np.uint32)
    shade(row, row, np.empty(0, np.uint8), _NO_TAGS, 0, square)
    stamp(square, Marks.of(_NO_TAGS, _NO_TAGS, _NO_TAGS, _NO_TAGS), 0, square)
    return shade, stamp


def load_kernels() -> None:
    """Get the drawing kernels ready while the first network is still being read."""
    nodes, numbers = np.empty(0, np.uint32), np.empty(0)
    shapes = Shapes(numbers, numbers, nodes, nodes, np.zeros(1, np.int64), numbers, numbers, np.empty(0, np.uint8))
    raster = Raster(np.zeros((1, 1), np.float32), np.zeros((1, 1), np.int32), 0.0, 0.0, 1.0)
    _draw(raster, shapes, nodes, _NO_TAGS, FULL, FULL, as_nodes=False)
    frame_kernels()
