"""The size of each pane's queue, drawn as the race plays."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QSizePolicy

from ...engine.arrays import Array
from ..state.model import Model
from ..state.replay import Replay
from ..theme import Look
from ..widgets import column, label, set_tip

_POINTS = 160
_REDRAW_MILLISECONDS = 80


def _short(count: float) -> str:
    return f"{count / 1e6:g}M" if count >= 1e6 else f"{count / 1e3:g}k" if count >= 1e3 else f"{count:g}"


def _outline(replay: Replay) -> tuple[Array, Array]:
    """Steps evenly spread on the chart's logarithmic axis, and the largest queue since the one before."""
    steps = np.unique(np.geomspace(1, max(replay.steps, 1), _POINTS).round().astype(int)).clip(max=replay.steps)
    return steps, np.maximum.reduceat(replay.queue_sizes, np.concatenate([[0], steps[:-1] + 1]))


class QueueChart(QFrame):
    def __init__(self, model: Model, look: Look) -> None:
        super().__init__()
        self._model, self._look = model, look
        self._outlines: dict[Replay, tuple[Array, Array]] = {}
        self.setProperty("role", "card")
        self.setFixedWidth(280)
        set_tip(self, "Nodes in the queue at each step, on a logarithmic axis of steps. Colours are as in the table.")
        self._plot = pg.PlotWidget(enableMenu=False)
        self._plot.setAccessibleName("Queue size by step")
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot.setMouseEnabled(False, False)
        self._plot.hideButtons()
        # They stay for good: a scene's index can keep pointing at an item that Python has freed.
        self.curves = [pg.PlotCurveItem(antialias=True) for _ in look.theme.series]
        for curve in self.curves:
            self._plot.addItem(curve, ignoreBounds=True)
        self._plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        layout = column(label("Queue size by step", "muted"), self._plot, spacing=0)
        layout.setStretch(1, 1)
        layout.setContentsMargins(10, 6, 8, 2)
        self.setLayout(layout)
        self._soon = QTimer(self, interval=_REDRAW_MILLISECONDS, singleShot=True)
        self._soon.timeout.connect(self._redraw)
        model.playback.moved.connect(self._redraw_soon)
        look.changed.connect(self._restyle)
        self._restyle()

    def _restyle(self) -> None:
        theme = self._look.theme
        self._plot.setBackground(theme.surface)
        font = self.font()
        font.setPixelSize(10)
        for side in ("left", "bottom"):
            axis = self._plot.getAxis(side)
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            axis.setStyle(tickFont=font, tickLength=3, hideOverlappingLabels=False)
        self._plot.getAxis("left").setWidth(30)
        self._plot.getAxis("bottom").setHeight(18)
        for curve, colour in zip(self.curves, theme.series, strict=True):
            curve.setPen(pg.mkPen(colour, width=1))
        self._fit([])
        self._redraw()

    def _redraw_soon(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _redraw(self) -> None:
        panes = self._model.race.panes
        replays = [pane.replay for pane in panes if pane.replay]
        if set(replays) != set(self._outlines):
            self._fit(replays)
        for place, curve in enumerate(self.curves):
            replay = panes[place].replay if place < len(panes) else None
            curve.setVisible(replay is not None)
            if replay:
                steps, sizes = self._outlines[replay]
                shown = np.searchsorted(steps, self._model.playback.step_of(panes[place]), side="right")
                curve.setData(np.log10(np.maximum(steps[:shown], 1)), sizes[:shown])

    def _fit(self, replays: list[Replay]) -> None:
        self._outlines = {replay: _outline(replay) for replay in replays}
        decades = math.log10(max([10, *(replay.steps for replay in replays)]))
        peak = max([4, *(replay.route.stats.max_queue for replay in replays)])
        power = 10 ** math.floor(math.log10(peak / 2))
        tick = max(power * factor for factor in (1, 2, 5) if power * factor <= peak / 2)
        self._plot.getAxis("bottom").setTicks([[(each, _short(10**each)) for each in range(int(decades) + 1)]])
        self._plot.getAxis("left").setTicks([[(each, _short(each)) for each in range(0, peak + 1, tick)]])
        self._plot.setRange(xRange=(0, decades * 1.07), yRange=(0, peak * 1.12), padding=0)
