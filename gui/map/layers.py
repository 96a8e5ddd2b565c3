"""The roads and each search, rasterised once a view. After that a frame is only a colour look-up."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...engine import Network
from ...engine.arrays import Array
from ..state.atlas import Atlas
from ..state.replay import Replay, Spells
from ..state.viewport import View
from ..theme import Theme
from . import inks, raster
from .raster import UNTAGGED, Marks, Sheet

# By road class, from path to highway.
_WIDTHS = np.array([0.55, 0.8, 1.15, 1.5, 1.9])
_ROAD_STRENGTHS = np.array([0.3, 0.42, 0.62, 0.8, 0.95])
_THINNING = np.array([0.5, 0.5, 0.35, 0.15, 0.0])
_FULL = np.ones(5)
_NO_TAGS = np.empty(0, np.int32)
_NODES_SHOW_FROM = 26  # pixels to a typical arc

Stroke = tuple[Array, Array, Array]  # pixels, a colour, and how much of each pixel it covers


class Canvas:
    """Drawing on one view of one network."""

    def __init__(self, atlas: Atlas, view: View) -> None:
        self.atlas, self.view = atlas, view
        self.shape = math.ceil(view.height * view.ratio), math.ceil(view.width * view.ratio)
        self.arc_pixels = atlas.typical_arc * view.scale
        # Lines widen more slowly than the map grows, and thin out where streets are under a pixel apart.
        self.weight = min(0.72 * self.arc_pixels**0.36, 2.8)
        self.widths = _WIDTHS * self.weight * min(self.arc_pixels / 2.5, 1) ** _THINNING

    def sheet(self) -> Sheet:
        left, top = self.view.to_map(0, 0)
        coverage, tags = np.zeros(self.shape, np.float32), np.full(self.shape, UNTAGGED, np.int32)
        return Sheet(coverage, tags, float(left), float(top), float(self.view.scale * self.view.ratio))

    def lines(self, sheet: Sheet, arcs: Array, widths: Array, strengths: Array = _FULL, tags: Array = _NO_TAGS) -> None:
        assert arcs.max(initial=0) < max(self.atlas.network.arc_count, 1)  # the kernel checks no bounds
        raster.draw(sheet, self.atlas.shapes, arcs, tags, widths * self.view.ratio, strengths, False)

    def dots(self, sheet: Sheet, nodes: Array, diameter: float, strength: float = 1, tags: Array = _NO_TAGS) -> None:
        assert nodes.max(initial=0) < self.atlas.network.node_count
        raster.draw(sheet, self.atlas.shapes, nodes, tags, _FULL * diameter * self.view.ratio, _FULL * strength, True)

    def cased_line(self, arcs: Array, colour: str, casing: str, boldness: float = 1) -> list[Stroke]:
        width = boldness * max(2.6, 1.7 * self.weight)
        strokes = []
        for ink, stroke_width, opacity in ((casing, width + 2.4, 0.75), (colour, width, 1.0)):
            sheet = self.sheet()
            self.lines(sheet, arcs, _FULL * stroke_width)
            pixels = np.flatnonzero(sheet.coverage > 0)
            strokes.append((pixels, inks.channels(ink), sheet.coverage.ravel()[pixels] * opacity))
        return strokes

    def marks(self, spells: Spells) -> Marks:
        view, geometry = self.view, self.atlas.geometry
        (left, top), scale = view.to_map(0, 0), view.scale * view.ratio
        columns, rows = (geometry.x[spells.nodes] - left) * scale, (top - geometry.y[spells.nodes]) * scale
        seen = (columns > -20) & (columns < self.shape[1] + 20) & (rows > -20) & (rows < self.shape[0] + 20)
        return Marks(
            columns[seen].astype(np.int32), rows[seen].astype(np.int32), spells.first[seen], spells.until[seen]
        )


@cache
def _frame_kernels() -> tuple[Callable[..., None], Callable[..., None]]:
    row, square = np.empty(0, np.uint32), np.empty((0, 0), np.uint32)
    shade = raster.shade.specialised(row, row, np.empty(0, np.uint8), _NO_TAGS, 0, square)
    return shade, raster.stamp.specialised(square, Marks(_NO_TAGS, _NO_TAGS, _NO_TAGS, _NO_TAGS), 0, square)


def load_kernels() -> None:
    """Get the drawing kernels ready while the first network is still being read."""
    canvas = Canvas(Atlas(Network.from_arrays([0], [1], [1], [0, 1], [0, 1])), View(0, 0, 1, 1, 1, 1))
    canvas.lines(canvas.sheet(), canvas.atlas.roads, _FULL)
    _frame_kernels()


def _as_bytes(coverage: Array) -> Array:
    return np.asarray(coverage * np.float32(255)).astype(np.uint8)


class Scene(NamedTuple):
    """Everything that the road map depends on."""

    atlas: Atlas
    view: View
    theme: Theme
    shows_parts: bool = False
    alternatives: tuple[tuple[int, ...], ...] = ()  # their arcs; the last is the one picked


class Ground:
    """The road map, which all panes share."""

    def __init__(self, scene: Scene) -> None:
        atlas, theme = scene.atlas, scene.theme
        self.scene, self.theme = scene, theme
        self.canvas = canvas = Canvas(atlas, scene.view)
        sheet = canvas.sheet()
        canvas.lines(sheet, atlas.roads, canvas.widths, _ROAD_STRENGTHS)
        if canvas.arc_pixels > _NODES_SHOW_FROM or not len(atlas.roads):
            canvas.dots(sheet, np.arange(atlas.network.node_count, dtype=np.uint32), 2.4 * canvas.weight + 1, 0.7)
        self.pixels: Array = inks.ramp(theme.land, theme.road)[_as_bytes(sheet.coverage)]
        if scene.shows_parts:
            self._colour_parts()
        self.alternatives = self._draw_alternatives()

    def _draw_alternatives(self) -> list[Stroke]:
        if not self.scene.alternatives:
            return []
        *others, picked = (np.array(arcs, np.uint32) for arcs in self.scene.alternatives)
        theme, line = self.theme, self.canvas.cased_line
        faint = line(np.concatenate([picked, *others]), theme.muted, theme.land, 0.55)
        return faint + line(picked, theme.alternative, theme.land, 1.1)

    def _colour_parts(self) -> None:
        """Every strongly connected part but the largest, with the arcs that lead into or out of it."""
        canvas, network = self.canvas, self.scene.atlas.contents
        colours = np.array(list(map(inks.channels, self.theme.series)))
        part_of_arc = np.maximum(network.parts[network.tails], network.parts[network.heads]).astype(np.int32)
        arcs, nodes = (np.flatnonzero(parts).astype(np.uint32) for parts in (part_of_arc, network.parts))
        sheet = canvas.sheet()
        canvas.lines(sheet, arcs, np.maximum(canvas.widths * 1.3, 1.6), tags=part_of_arc[arcs])
        canvas.dots(sheet, nodes, max(3 * canvas.weight, 3.5), tags=network.parts[nodes].astype(np.int32))
        pixels = np.flatnonzero(sheet.coverage > 0)
        inks.overlay(
            self.pixels, pixels, colours[sheet.tags.ravel()[pixels] % len(colours)], sheet.coverage.ravel()[pixels]
        )


class Imprint:
    """One search on a ground: for each pixel, the step at which it is first settled."""

    def __init__(self, ground: Ground, replay: Replay) -> None:
        self.ground, self.replay = ground, replay
        canvas, ratio = ground.canvas, ground.canvas.view.ratio
        sheet = canvas.sheet()
        widths = canvas.widths * 1.3
        # A search that leaps along shortcuts leaves few lines, which must stand out at any zoom.
        canvas.lines(
            sheet, replay.tree_arcs, np.maximum(widths, 1.5) if replay.sparse else widths, tags=replay.tree_tags
        )
        if replay.sparse or canvas.arc_pixels > _NODES_SHOW_FROM:
            canvas.dots(sheet, replay.settled_nodes, max(3 * canvas.weight + 1, 4.5), tags=replay.settled_tags)
        self._coverage, self._tags = _as_bytes(sheet.coverage).ravel(), sheet.tags.ravel()

        crowded = replay.route.stats.max_queue > 400 and canvas.arc_pixels < 3
        radius = round(ratio * (1.2 if crowded else min(1.4 + 0.9 * canvas.weight, 4.2)), 1)
        self._stamps = [
            (canvas.marks(replay.pruned), inks.pruned_sprite(ground.theme, max(radius, 2.6 * ratio))),
            (canvas.marks(replay.fringe), inks.fringe_sprite(ground.theme, radius)),
        ]
        self._route = self._draw_route()
        # Compiling happens here, on a worker, and never in a frame.
        self._shade, self._stamp = _frame_kernels()

    def paint(self, frame: Array, step: int) -> None:
        ramps = inks.search_ramps(self.ground.theme)
        self._shade(frame.ravel(), self.ground.pixels.ravel(), self._coverage, self._tags, step, ramps)
        for marks, sprite in self._stamps:
            self._stamp(frame, marks, step, sprite)
        if step >= self.replay.steps:
            for pixels, colour, share in self._route:
                inks.overlay(frame, pixels, colour, share)

    def _draw_route(self) -> list[Stroke]:
        theme, route = self.ground.theme, self.replay.route
        colour = theme.route if route.found else theme.error  # the arcs of a route that is not found are a cycle
        return self.ground.canvas.cased_line(
            np.array(route.arcs, np.uint32), colour, theme.land, 1 if route.found else 2
        )
