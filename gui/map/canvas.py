"""Drawing on one view of one network."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ...engine.arrays import Array
from ..state.atlas import Atlas
from ..state.replay import Spells
from ..state.viewport import View
from . import inks, raster
from .raster import UNTAGGED, Marks, Sheet

# By road class, from path to highway.
_WIDTHS = np.array([0.55, 0.8, 1.15, 1.5, 1.9])
_THINNING = np.array([0.5, 0.5, 0.35, 0.15, 0.0])
_AT_ONCE = 50_000
FULL = np.ones(5)
_NO_TAGS = np.empty(0, np.int32)

Stroke = tuple[Array, Array, Array]  # pixels, a colour, and how much of each pixel it covers


class Canvas:
    def __init__(self, atlas: Atlas, view: View) -> None:
        self.atlas, self.view = atlas, view
        self.shape = math.ceil(view.height * view.ratio), math.ceil(view.width * view.ratio)
        self.arc_pixels = atlas.typical_arc * view.scale
        # Lines widen more slowly than the map grows, and thin out where streets are under a pixel apart.
        self.weight = min(0.72 * self.arc_pixels**0.36, 2.8)
        self.widths = _WIDTHS * self.weight * min(self.arc_pixels / 2.5 * self._sparseness(), 1) ** _THINNING

    def _sparseness(self) -> float:
        """A small network has room for bolder lines, however far out it is seen."""
        return max(math.sqrt(100_000 / self.atlas.network.node_count), 1)

    def sheet(self) -> Sheet:
        left, top = self.view.to_map(0, 0)
        coverage, tags = np.zeros(self.shape, np.float32), np.full(self.shape, UNTAGGED, np.int32)
        return Sheet(coverage, tags, float(left), float(top), float(self.view.scale * self.view.ratio))

    def lines(self, sheet: Sheet, arcs: Array, widths: Array, strengths: Array = FULL, tags: Array = _NO_TAGS) -> None:
        assert arcs.max(initial=0) < max(self.atlas.network.arc_count, 1)  # the kernel checks no bounds
        raster.draw(sheet, self.atlas.shapes, arcs, tags, widths * self.view.ratio, strengths, False)

    def dots(self, sheet: Sheet, nodes: Array, diameter: float, strength: float = 1, tags: Array = _NO_TAGS) -> None:
        assert nodes.max(initial=0) < self.atlas.network.node_count
        raster.draw(sheet, self.atlas.shapes, nodes, tags, FULL * diameter * self.view.ratio, FULL * strength, True)

    def cased_line(self, arcs: Array, colour: str, casing: str, boldness: float = 1) -> list[Stroke]:
        width = boldness * max(2.6, 1.7 * self.weight)
        return [self.stroke(arcs, casing, FULL * (width + 2.4), 0.75), self.stroke(arcs, colour, FULL * width)]

    def stroke(self, arcs: Array, colour: str, widths: Array, opacity: float = 1) -> Stroke:
        sheet = self.sheet()
        self.lines(sheet, arcs, widths)
        pixels = np.flatnonzero(sheet.coverage > 0)
        return pixels, inks.channels(colour), sheet.coverage.ravel()[pixels] * opacity

    def straight_lines(self, sheet: Sheet, tails: Array, heads: Array, width: float, strength: float) -> None:
        no_bends, one_class = np.zeros(len(tails) + 1, np.int64), np.zeros(len(tails), np.uint8)
        shapes = self.atlas.shapes._replace(tails=tails, heads=heads, first_bend=no_bends, road_class=one_class)
        arcs = np.arange(len(tails), dtype=np.uint32)
        raster.draw(sheet, shapes, arcs, _NO_TAGS, FULL * width * self.view.ratio, FULL * strength, False)

    @staticmethod
    def blend(pixels: Array, sheet: Sheet, colours: Array) -> None:
        """Ink a sheet onto a picture: in one colour, or in one for each tag, repeating."""
        covered = np.flatnonzero(sheet.coverage > 0)
        ink = colours if colours.ndim == 1 else colours[sheet.tags.ravel()[covered] % len(colours)]
        inks.overlay(pixels, covered, ink, sheet.coverage.ravel()[covered])

    def pixels_of(self, nodes: Array) -> Array:
        """As complex numbers: column and row."""
        geometry, (left, top) = self.atlas.geometry, self.view.to_map(0, 0)
        return np.asarray(
            ((geometry.x[nodes] - left) + 1j * (top - geometry.y[nodes])) * self.view.scale * self.view.ratio
        )

    def holds(self, nodes: Array, margin: float = 0) -> Array:
        return self._inside(self.pixels_of(nodes), margin)

    def marks(self, spells: Spells, towards: Array | None = None) -> Marks:
        """At the nodes; or a little way from each, in the direction of another."""
        if len(spells.nodes) > _AT_ONCE and towards is None:  # in parts, to spare memory
            starts = range(0, len(spells.nodes), _AT_ONCE)
            parts = [self.marks(Spells(*(column[start : start + _AT_ONCE] for column in spells))) for start in starts]
            return Marks.of(*(np.concatenate([part[place] for part in parts]) for place in range(4)))
        spots = self.pixels_of(spells.nodes)
        if towards is not None:
            way = self.pixels_of(towards) - spots
            spots = spots + way * np.minimum(0.5, 12 * self.view.ratio / (np.abs(way) + 1e-9))
        seen = self._inside(spots, 20)
        return Marks.of(
            spots.real[seen].astype(np.int32), spots.imag[seen].astype(np.int32), spells.first[seen], spells.until[seen]
        )

    def stamp_all(self, pixels: Array, nodes: Array, sprite: Array) -> None:
        always = np.zeros(len(nodes), np.int32), np.ones(len(nodes), np.int32)
        frame_kernels()[1](pixels, self.marks(Spells(nodes, *always)), 0, sprite)

    def _inside(self, spots: Array, margin: float) -> Array:
        rows, columns = self.shape
        return np.asarray(
            (np.abs(spots.real - columns / 2) < columns / 2 + margin)
            & (np.abs(spots.imag - rows / 2) < rows / 2 + margin)
        )


@cache
def frame_kernels() -> tuple[Callable[..., None], Callable[..., None]]:
    row, square = np.empty(0, np.uint32), np.empty((0, 0), np.uint32)
    shade = raster.shade.specialised(row, row, np.empty(0, np.uint8), _NO_TAGS, 0, square)
    return shade, raster.stamp.specialised(square, Marks.of(_NO_TAGS, _NO_TAGS, _NO_TAGS, _NO_TAGS), 0, square)
