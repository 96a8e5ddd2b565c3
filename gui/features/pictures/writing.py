"""The panes as a PNG of any size, or the race as an animated GIF. Neither needs a window."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from ..engine import Router, WayfrontError
from ..engine.api.loading import travel_times_from
from ..engine.api.network import check_metric, with_travel_times
from ..engine.api.router import trace_of
from ..engine.api.terms import Terms
from ..engine.api.timing import steady_seconds
from ..engine.errors import file_error
from ..engine.specs import Spec, obstacle
from ..engine.workers import report
from ..engine.writing import replacing
from .map import furniture
from .map.grid import columns_for
from .map.labels import paint_labels
from .map.layers import Ground, Imprint, Scene
from .map.traffic import Traffic
from .state.atlas import Atlas
from .state.contender import Contender, Timing
from .state.overlays import opening_overlay
from .state.pacing import Pacing
from .state.replay import Replay
from .state.request import DEFAULT_PANES, JOURNEY_PANES, Request
from .state.session import first_trip
from .state.viewport import View
from .theme import Theme, sized

SMALLEST, LARGEST = 200, 12_000  # pixels a side
_MOST_GIF_PIXELS = 4_200_000
_NATURAL_PIXELS = 1600 * 900  # larger pictures are the same layout, sharper
_GAP = 4
_FRAMES, _FRAME_MILLISECONDS, _LAST_FRAME_MILLISECONDS = 70, 110, 2500


class Subject(NamedTuple):
    """What is pictured. Its panes are copies, so that the race may go on meanwhile."""

    scene: Scene
    metric: str
    panes: list[Contender]
    steps: list[int] | None  # where each pane stands; None for the end
    selected: int = 0


def check_picture(path: Path, width: int, height: int) -> None:
    if path.suffix.lower() not in (".png", ".gif"):
        raise file_error(path, "the name must end in .png or .gif.")
    if not SMALLEST <= min(width, height) <= max(width, height) <= LARGEST:
        raise WayfrontError(f"A picture's sides must be from {SMALLEST} to {LARGEST:,} pixels.")
    if path.suffix.lower() == ".gif" and width * height > _MOST_GIF_PIXELS:
        raise WayfrontError("An animation can be at most about 2560 × 1600 pixels.")


def save_picture(subject: Subject, width: int, height: int, path: Path) -> list[str]:
    check_picture(path, width, height)
    sheet = _Sheet(subject, width, height)
    ends = [pane.replay.steps for pane in subject.panes if pane.replay]
    with replacing(path) as [file]:
        if path.suffix.lower() == ".png":
            sheet.frame(subject.steps or ends).save(file, "PNG")
        else:
            frames = list(_animation(sheet, ends))
            durations = [*[_FRAME_MILLISECONDS] * (len(frames) - 1), _LAST_FRAME_MILLISECONDS]
            frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    return []


def _animation(sheet: "_Sheet", ends: list[int]) -> Iterator[Any]:
    """One palette for all the frames keeps the still parts from flickering, and the file small."""
    from PIL import Image

    pacing = Pacing(max(ends), 1, even=False)
    palette = sheet.frame([min(end, int(pacing.clock_at(0.9))) for end in ends]).quantize(
        255, Image.Quantize.MAXCOVERAGE
    )
    for clock in dict.fromkeys(int(pacing.clock_at(frame / _FRAMES)) for frame in range(_FRAMES + 1)):
        report("Drawing the animation", pacing.position_of(clock))
        yield sheet.frame([min(end, clock) for end in ends]).quantize(palette=palette, dither=Image.Dither.NONE)


class _Sheet:
    def __init__(self, subject: Subject, width: int, height: int) -> None:
        self._subject, self._size = subject, (width, height)
        self._ratio = ratio = max(math.sqrt(width * height / _NATURAL_PIXELS), 1.0)
        self._columns = columns_for(len(subject.panes), round(width / ratio), round(height / ratio))
        rows = math.ceil(len(subject.panes) / self._columns)
        across, down = (
            math.ceil((width / ratio + _GAP) / self._columns) - _GAP,
            math.ceil((height / ratio + _GAP) / rows) - _GAP,
        )
        seen = subject.scene.view
        scale = seen.scale * min(across / seen.width, down / seen.height)
        self._view = View(seen.x, seen.y, scale, across, down, ratio)
        self._ground = Ground(subject.scene._replace(view=self._view))
        self._imprints = [Imprint(self._ground, pane.replay, pane.overlay) for pane in subject.panes if pane.replay]

    def frame(self, steps: list[int]) -> Any:
        from PIL import Image

        image = QImage(*self._size, QImage.Format.Format_RGB32)
        image.fill(QColor(self._subject.scene.theme.window))
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place, step in enumerate(steps):
                row, column = divmod(place, self._columns)
                painter.resetTransform()
                painter.translate(
                    round(column * (self._view.width + _GAP) * self._ratio),
                    round(row * (self._view.height + _GAP) * self._ratio),
                )
                self._paint_pane(painter, place, step)
        return Image.frombytes("RGB", self._size, bytes(image.constBits()), "raw", "BGRX")

    def _paint_pane(self, painter: QPainter, place: int, step: int) -> None:
        (atlas, _, theme, _, sketch, traffic), view, imprint = self._subject.scene, self._view, self._imprints[place]
        sketch = sketch if place == self._subject.selected else None
        pixels = np.empty_like(self._ground.pixels)
        self._ground.compose(pixels, imprint, step, with_sketch=sketch is not None)
        painter.drawImage(0, 0, furniture.as_image(pixels))
        painter.scale(self._ratio, self._ratio)
        area = QRectF(0, 0, view.width, view.height)
        painter.setClipRect(area)
        furniture.paint_region(painter, theme, atlas, view, imprint.replay)
        paint_labels(painter, theme, atlas, view, self._subject.metric)
        furniture.paint_places(painter, theme, atlas, view, imprint.replay.ends, sketch)
        furniture.paint_footer(painter, theme, atlas, view, area, traffic.is_synthetic)
        if not (sketch and sketch.key):
            _paint_card(painter, theme, self._subject.panes[place], step)
        painter.setClipping(False)


def _paint_card(painter: QPainter, theme: Theme, pane: Contender, step: int) -> None:
    counts, (outcome, colour) = pane.counts_at(step)
    title_font, small_font = sized(painter.font(), 14, bold=True), sized(painter.font(), 11)
    line = "   ".join(counts) + "   "
    painter.setFont(small_font)
    offset = painter.fontMetrics().horizontalAdvance(line)
    widest = painter.fontMetrics().horizontalAdvance(
        "   ".join([*pane.counts_at(pane.replay.steps if pane.replay else 0)[0], "+00.00%"])
    )
    painter.setFont(title_font)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.surface))
    painter.drawRoundedRect(
        QRectF(8, 8, max(widest, painter.fontMetrics().horizontalAdvance(pane.spec.title)) + 22, 50), 8, 8
    )
    for font, ink, corner, text in (
        (title_font, "text", (19, 29), pane.spec.title),
        (small_font, "muted", (19, 48), line),
        (small_font, colour, (19 + offset, 48), outcome),
    ):
        painter.setFont(font)
        painter.setPen(QColor(getattr(theme, ink)))
        painter.drawText(QPointF(*corner), text)


def subject_for(request: Request, theme: Theme, width: int, height: int) -> Subject:
    """Run a race without a window."""
    atlas, terms = Atlas(request.load()), Terms(request.depart, request.modes)
    network = with_travel_times(atlas.network, travel_times_from(request.travel_times))
    network = network.with_changes(request.changes) if request.changes else network
    metric = request.metric or atlas.network.metrics[0]
    check_metric(atlas.network, metric)
    ends, problems = first_trip(atlas, request)
    if problems or None in ends:
        raise WayfrontError(" ".join(problems) or "Give both --from and --to, or neither.")
    trip, panes = atlas.network.ids[np.array(ends)].tolist(), []
    for spec in request.specs or runnable_defaults(atlas, metric, terms):
        router = Router(network, str(spec), metric=metric)
        replay = Replay(trace_of(router, trip[0], trip[1], terms))
        timing, overlay = (
            Timing(steady_seconds(router, trip[0], trip[1], terms), False),
            opening_overlay(replay.method.insights),
        )
        panes.append(Contender(spec, router, replay, timing, replay.route.excess, overlay=overlay))
    columns = columns_for(len(panes), width, height)
    view = View(0, 0, 1, width // columns, height // math.ceil(len(panes) / columns), 1)
    searched = np.concatenate([np.array(ends), *(pane.replay.settled_nodes for pane in panes if pane.replay)])
    box = atlas.box if atlas.core is atlas.box else atlas.box_around(searched)
    return Subject(
        Scene(atlas, view.fitted(box, 160 / atlas.typical_arc), theme, traffic=Traffic.of(network, terms)),
        metric,
        panes,
        None,
    )


def runnable_defaults(atlas: Atlas, metric: str, terms: Terms) -> list[Spec]:
    names = JOURNEY_PANES if terms.is_journey else DEFAULT_PANES
    specs = [spec for spec in map(Spec.parse, names) if not obstacle(spec, atlas.contents, metric)]
    return specs or [Spec.parse("bellman-ford")]
