"""The roads and each search, rasterised once a view. After that a frame is only a colour look-up."""

from typing import NamedTuple

import numpy as np

from ...engine import Network
from ...engine.arrays import Array
from ...engine.network.tables import MODES
from ..state.atlas import Atlas
from ..state.overlays import NOTHING, Overlay
from ..state.replay import Replay
from ..state.sketches import Sketch
from ..state.viewport import View
from ..theme import Theme
from . import inks
from .canvas import FULL, Canvas, Stroke, frame_kernels
from .insights import draw_overlay
from .traffic import Traffic

_ROAD_STRENGTHS = np.array([0.3, 0.42, 0.62, 0.8, 0.95])  # by road class
_NODES_SHOW_FROM = 26  # pixels to a typical arc


def load_kernels() -> None:
    """Get the drawing kernels ready while the first network is still being read."""
    canvas = Canvas(Atlas(Network.from_arrays([0], [1], [1], [0, 1], [0, 1])), View(0, 0, 1, 1, 1, 1))
    canvas.lines(canvas.sheet(), canvas.atlas.roads, FULL)
    frame_kernels()


def _as_bytes(coverage: Array) -> Array:
    return np.asarray(coverage * np.float32(255)).astype(np.uint8)


class Scene(NamedTuple):
    """Everything that the road map depends on."""

    atlas: Atlas
    view: View
    theme: Theme
    shows_parts: bool = False
    sketch: Sketch | None = None
    traffic: Traffic = Traffic()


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
        for stroke in scene.traffic.under_the_search(canvas, theme):
            inks.overlay(self.pixels, *stroke)
        self._changes = list(scene.traffic.over_the_search(canvas, theme))
        self._sketched = self._draw_sketch()

    def compose(self, frame: Array, imprint: "Imprint | None", step: int, *, with_sketch: bool) -> None:
        sketch = self.scene.sketch if with_sketch else None
        strokes = self._changes
        if imprint is None or (sketch and sketch.key):
            frame[:] = self.pixels
        else:
            imprint.paint(frame, step)
            strokes = strokes + imprint.route * (step >= imprint.replay.steps)
        for stroke in strokes + self._sketched * bool(sketch):
            inks.overlay(frame, *stroke)

    def _draw_sketch(self) -> list[Stroke]:
        canvas, theme, strokes = self.canvas, self.theme, []
        for arcs, colour, boldness, cased in self.scene.sketch.markings if self.scene.sketch else []:
            if cased:
                strokes += canvas.cased_line(arcs, theme.named(colour), theme.land, boldness)
            else:
                strokes.append(
                    canvas.stroke(arcs, theme.named(colour), FULL * 2.6 * boldness if boldness else canvas.widths * 1.3)
                )
        return strokes

    def _colour_parts(self) -> None:
        """Every strongly connected part but the largest, with the arcs that lead into or out of it."""
        canvas, network = self.canvas, self.scene.atlas.contents
        colours = np.array(list(map(inks.channels, self.theme.series)))
        part_of_arc = np.maximum(network.parts[network.tails], network.parts[network.heads]).astype(np.int32)
        arcs, nodes = (np.flatnonzero(parts).astype(np.uint32) for parts in (part_of_arc, network.parts))
        sheet = canvas.sheet()
        canvas.lines(sheet, arcs, np.maximum(canvas.widths * 1.3, 1.6), tags=part_of_arc[arcs])
        canvas.dots(sheet, nodes, max(3 * canvas.weight, 3.5), tags=network.parts[nodes].astype(np.int32))
        canvas.blend(self.pixels, sheet, colours)


class Imprint:
    """One search on a ground: for each pixel, the step at which it is first settled."""

    def __init__(self, ground: Ground, replay: Replay, overlay: Overlay) -> None:
        self.ground, self.replay, self.overlay = ground, replay, overlay
        self._under = ground.pixels
        if overlay.kind != NOTHING:
            self._under = ground.pixels.copy()
            draw_overlay(self._under, ground.canvas, ground.theme, replay.method, overlay, replay.ends)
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
        # Where nearly every arc is barred, their marks would hide the search until one zooms in.
        bars = inks.outline_sprite(
            ground.theme.pruned, (2.6 if canvas.arc_pixels > 8 else 0.9) * ratio, "square", canvas.arc_pixels <= 8
        )
        many = len(replay.pruned.nodes) > 300 and canvas.arc_pixels < 8
        crosses = inks.pruned_sprite(
            ground.theme, ratio * 1.5 if many else max(radius, 2.6 * ratio), 0.3 if many else 1
        )
        self._stamps = [
            (canvas.marks(replay.barred, replay.barred_towards), bars),
            (canvas.marks(replay.pruned), crosses),
            (canvas.marks(replay.fringe), inks.fringe_sprite(ground.theme, radius)),
        ]
        self.route = self._draw_route()
        # Compiling happens here, on a worker, and never in a frame.
        self._shade, self._stamp = frame_kernels()

    def paint(self, frame: Array, step: int) -> None:
        ramps = inks.search_ramps(self.ground.theme)
        self._shade(frame.ravel(), self._under.ravel(), self._coverage, self._tags, step, ramps)
        for marks, sprite in self._stamps:
            self._stamp(frame, marks, step, sprite)

    def _draw_route(self) -> list[Stroke]:
        theme, route = self.ground.theme, self.replay.route
        if route.legs:
            legs = [
                self.ground.canvas.cased_line(
                    np.array(arcs, np.uint32), theme.of_mode(mode), theme.land, 1 if mode in "wck" else 1.5
                )
                for mode in MODES
                if (arcs := [arc for leg in route.legs if leg.mode == mode for arc in leg.arcs])
            ]
            return [casing for casing, _ in legs] + [line for _, line in legs]
        colour = theme.route if route.found else theme.error  # the arcs of a route that is not found are a cycle
        return self.ground.canvas.cased_line(
            np.array(route.arcs, np.uint32), colour, theme.land, 1 if route.found else 2
        )
