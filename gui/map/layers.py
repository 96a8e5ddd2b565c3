"""The roads and each search, rasterised once a view. After that a frame is only a colour look-up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engine.network import Geometry
from ...engine.support import check_cancelled
from ...engine.support.arrays import Array
from ..model.map_data import MapData
from ..model.overlays import overlay_titled
from ..model.replay import Replay
from ..model.scenario import OverlayChoice
from ..model.stretches import Stretches, legs_by_mode
from ..model.tools import Highlight
from ..model.viewport import View
from ..widgets import Theme
from . import palette
from .bans import ban_strokes
from .canvas import FULL, MIDDLE_CLASS, Canvas, Stroke
from .overlays import draw_overlay
from .raster import load_kernels, shade, stamp
from .traffic import Traffic

_ROAD_STRENGTHS = np.array([0.3, 0.42, 0.62, 0.8, 0.95])  # by road class
_NODES_SHOW_FROM = 26  # pixels to a typical arc


def _as_bytes(coverage: Array) -> Array:
    return np.asarray(coverage * np.float32(255)).astype(np.uint8)


class Scene(NamedTuple):
    """Everything that the road map depends on."""

    map_data: MapData
    view: View
    theme: Theme
    shows_components: bool = False
    highlight: Highlight | None = None
    traffic: Traffic = Traffic()
    bans: Sequence[int] = ()  # those to draw
    geometry: Geometry | None = None  # only to tell a refined layout from the rough one
    is_sketch: bool = False  # the roads alone, and roughly, while the drawing kernels are being compiled


class BaseLayer:
    """The road map, which all panes share."""

    def __init__(self, scene: Scene) -> None:
        map_data, theme = scene.map_data, scene.theme
        self.scene, self.theme = scene, theme
        self.canvas = canvas = Canvas(map_data, scene.view)
        raster = canvas.raster()
        canvas.all_roads(raster, _ROAD_STRENGTHS, as_sketch=scene.is_sketch)
        if not scene.is_sketch and (canvas.arc_pixels > _NODES_SHOW_FROM or not len(map_data.roads.arcs)):
            canvas.dots(raster, np.arange(map_data.network.node_count, dtype=np.uint32), 2.4 * canvas.weight + 1, 0.7)
        self.pixels: Array = palette.ramp(theme.land, theme.road)[_as_bytes(raster.coverage)]
        if scene.shows_components:
            self._colour_components()
        for stroke in scene.traffic.under_the_search(canvas, theme):
            palette.overlay(self.pixels, *stroke)
        self._changes = list(scene.traffic.over_the_search(canvas, theme))
        self._highlighted = self._draw_highlight()
        self._bans = list(ban_strokes(canvas, theme, scene.bans)) if scene.bans else []

    def compose(self, frame: Array, search: "SearchLayer | None", step: int, *, with_highlight: bool) -> None:
        highlight = self.scene.highlight if with_highlight else None
        strokes = list(self._changes)
        if search is None or (highlight and highlight.key):
            frame[:] = self.pixels
        else:
            search.paint(frame, step)
            if step >= search.replay.steps:
                strokes += search.route
        if highlight:
            strokes += self._highlighted
        for stroke in strokes + self._bans:
            palette.overlay(frame, *stroke)

    def _draw_highlight(self) -> list[Stroke]:
        canvas, theme, strokes = self.canvas, self.theme, []
        for roads, colour, boldness, cased in self.scene.highlight.markings if self.scene.highlight else []:
            if cased:
                strokes += canvas.cased_line(roads, theme.named(colour), theme.land, boldness)
            else:
                widths = FULL * 2.6 * boldness if boldness else canvas.widths * 1.3
                strokes.append(canvas.stroke(roads, theme.named(colour), widths))
        return strokes

    def _colour_components(self) -> None:
        """Every strongly connected component but the largest, with the arcs that lead into or out of it."""
        canvas, network = self.canvas, self.scene.map_data.data
        colours = np.array(list(map(palette.channels, self.theme.series)))
        of_arc = np.maximum(network.components[network.tails], network.components[network.heads]).astype(np.int32)
        arcs, nodes = (np.flatnonzero(each).astype(np.uint32) for each in (of_arc, network.components))
        raster = canvas.raster()
        canvas.lines(raster, arcs, np.maximum(canvas.widths * 1.3, 1.6), tags=of_arc[arcs])
        canvas.dots(raster, nodes, max(3 * canvas.weight, 3.5), tags=network.components[nodes].astype(np.int32))
        canvas.blend(self.pixels, raster, colours)


class SearchLayer:
    """One search on a base layer: for each pixel, the step at which it is first settled."""

    def __init__(self, base: BaseLayer, replay: Replay, choice: OverlayChoice) -> None:
        self.base, self.replay, self.choice = base, replay, choice
        self._under = base.pixels
        if overlay := overlay_titled(replay.algorithm, choice.title):
            self._under = base.pixels.copy()
            draw_overlay(self._under, base.canvas, base.theme, replay, overlay, choice.setting)
        canvas, ratio = base.canvas, base.canvas.view.ratio
        raster = canvas.raster()
        # A search that leaps along shortcuts leaves few lines, which must stand out at any zoom.
        widths = np.maximum(canvas.widths * 1.3, 1.5 if replay.sparse else 0)
        for line, tag in replay.stems:
            canvas.polylines(raster, [line], widths[MIDDLE_CLASS], tag)
        canvas.tree(raster, replay, widths)
        if replay.sparse or canvas.arc_pixels > _NODES_SHOW_FROM:
            canvas.dots(raster, replay.settled_nodes, max(3 * canvas.weight + 1, 4.5), tags=replay.settled_tags)
        self._coverage, self._tags = _as_bytes(raster.coverage).ravel(), raster.tags.ravel()

        crowded = replay.answer.stats.max_queue > 400 and canvas.arc_pixels < 3
        radius = round(ratio * (1.2 if crowded else min(1.4 + 0.9 * canvas.weight, 4.2)), 1)
        # Where nearly every arc is barred, their marks would hide the search until one zooms in.
        bars = palette.outline_sprite(
            base.theme.pruned, (2.6 if canvas.arc_pixels > 8 else 0.9) * ratio, "square", canvas.arc_pixels <= 8
        )
        many = len(replay.pruned.nodes) > 300 and canvas.arc_pixels < 8
        crosses = palette.pruned_sprite(
            base.theme, ratio * 1.5 if many else max(radius, 2.6 * ratio), 0.3 if many else 1
        )
        self._stamps = [
            (canvas.marks(replay.barred, replay.barred_towards), bars),
            (canvas.marks(replay.pruned), crosses),
            (canvas.marks(replay.fringe), palette.fringe_sprite(base.theme, radius)),
        ]
        self.route = self._draw_route()
        load_kernels()

    def paint(self, frame: Array, step: int) -> None:
        if frame.shape != self._under.shape:  # the kernel checks no bounds
            raise IndexError("A frame must be of the size of its layers.")
        ramps = palette.search_ramps(self.base.theme)
        shade(frame.ravel(), self._under.ravel(), self._coverage, self._tags, step, ramps)
        for marks, sprite in self._stamps:
            stamp(frame, marks, step, sprite)

    def _draw_route(self) -> list[Stroke]:
        theme, route = self.base.theme, self.replay.answer
        if route.legs:
            legs = [
                self.base.canvas.cased_line(roads, theme.of_mode(mode), theme.land, 1 if mode in "wck" else 1.5)
                for mode, roads in legs_by_mode(route).items()
            ]
            return [casing for casing, _ in legs] + [line for _, line in legs]
        colour = theme.route if route.found else theme.error  # the arcs of a route that is not found are a cycle
        return self.base.canvas.cased_line(Stretches.along([route.course]), colour, theme.land, 1 if route.found else 2)


class Layers(NamedTuple):
    base: BaseLayer
    searches: list[SearchLayer | None]  # by pane


def draw_layers(
    scene: Scene, panes: list[tuple[Replay | None, OverlayChoice]], reusable: Layers | None = None
) -> Layers:
    base, searches = reusable if reusable and reusable.base.scene == scene else (BaseLayer(scene), [])
    drawn: dict[object, SearchLayer] = {(each.replay, each.choice): each for each in searches if each}
    for replay, choice in panes:
        check_cancelled()
        if replay and (replay, choice) not in drawn:
            drawn[replay, choice] = SearchLayer(base, replay, choice)
    return Layers(base, [drawn.get(pane) for pane in panes])
