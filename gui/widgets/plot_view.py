"""What pyqtgraph draws of a chart. It is slow to import, so nothing imports this module until there is a chart."""

import html
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QGraphicsScene, QSizePolicy

from ...engine.studies import Chart, Series
from ...engine.support.arrays import Array
from .theme import Theme, sized

SYMBOLS = ("o", "s", "d", "t1", "t", "+", "star", "x")  # pyqtgraph's names for those in the key
_TICK_ROOM = 40, 18  # pixels, across and up
_LABEL_PIXELS = 10


class PlotView(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    """A bare view box with two axes. pyqtgraph's PlotItem would bring menus that belong to no window."""

    def __init__(self) -> None:
        super().__init__()
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.ci.setContentsMargins(0, 7, 11, 0)  # room for half of the last tick's label
        self.ci.setSpacing(0)
        self.box = pg.ViewBox(enableMenu=False, enableMouse=False)
        self.box.disableAutoRange()
        self.axes = pg.AxisItem("bottom", linkView=self.box), pg.AxisItem("left", linkView=self.box)
        for item, down, across in ((self.axes[1], 0, 0), (self.box, 0, 1), (self.axes[0], 1, 1)):
            self.ci.addItem(item, down, across)
        self._styled: object = None
        self._ticked: object = None
        self._labelled: object = None
        self.labels: list[Any] = []
        self._items: dict[tuple[str, int], Any] = {}  # reused for good, so the scene never meets a freed one
        self._in_use: set[tuple[str, int]] = set()

    def draw(self, chart: Chart, places: list[Array], theme: Theme) -> None:
        """`places` has a row of x and a row of y for each series."""
        if (style := (theme, chart.x.title, chart.y.title)) != self._styled:
            self._styled = style
            self._restyle(chart, theme)
        self._in_use = set()
        for number, series in enumerate(chart.series):
            self._draw(chart, number, series, places[number], theme)
        self._write_labels(chart, theme)
        for key, item in self._items.items():
            item.setVisible(key in self._in_use)

    def look_at(self, chart: Chart, corners: Array) -> None:
        room = self.box.width(), self.box.height()
        shown = corners.tolist(), room, chart.x, chart.y
        if shown != self._ticked:
            self._ticked, spans = shown, corners.T.tolist()
            self.box.setRange(xRange=spans[0], yRange=spans[1], padding=0)
            for side, axis in enumerate((chart.x, chart.y)):
                most = max(int(room[side] / _TICK_ROOM[side]), 3)
                self.axes[side].setTicks([axis.round_values(spans[side][0], spans[side][1], min(most, 12))])
        if self.labels and shown != self._labelled:
            self._labelled = shown
            self._place_labels(chart, corners, np.maximum(room, 1))

    def _write_labels(self, chart: Chart, theme: Theme) -> None:
        self.labels, self._labelled = [], None
        for number, series in enumerate(chart.labelled):
            label = self._item("label", number, lambda: pg.TextItem(anchor=(0.5, 0.5)))
            label.textItem.document().setDocumentMargin(0)
            label.setFont(sized(self.font(), _LABEL_PIXELS, bold=series.bold))
            label.setText(series.label, color=theme.text if series.bold else theme.muted)
            self.labels.append(label)
        if self.labels:
            leaders = self._item("leaders", 0, pg.PlotCurveItem)
            leaders.setPen(pg.mkPen(theme.disabled))
            leaders.setZValue(-1)

    def _place_labels(self, chart: Chart, corners: Array, room: Array) -> None:
        sizes = np.array([label.textItem.boundingRect().size().toTuple() for label in self.labels])
        middles, leaders = chart.label_places(corners, room, np.add(sizes, (2, 0)))
        shown = np.isfinite(middles[:, 0])
        for label, middle, is_shown in zip(self.labels, np.nan_to_num(middles), shown.tolist(), strict=True):
            label.setPos(*middle)
            label.setVisible(is_shown)
        self._items["leaders", 0].setData(*leaders[shown].reshape(-1, 2).T, connect="pairs", antialias=True)

    def _restyle(self, chart: Chart, theme: Theme) -> None:
        """A chart with room for its axes' titles has room for a grid too."""
        self.setBackground(theme.surface)
        for item, axis in zip(self.axes, (chart.x, chart.y), strict=True):
            item.enableAutoSIPrefix(False)
            item.setPen(theme.border)
            item.setTextPen(theme.muted)
            item.setStyle(tickFont=sized(self.font(), 10), tickLength=3, hideOverlappingLabels=False)
            item.setLabel(html.escape(axis.title) or None, color=theme.muted, **{"font-size": "11px"})
            item.setGrid(150 if axis.title else False)
            item.setZValue(-1000)
        self.axes[0].setHeight(36 if chart.x.title else 18)
        self.axes[1].setWidth(54 if chart.y.title else 32)

    def _draw(self, chart: Chart, number: int, series: Series, places: Array, theme: Theme) -> None:
        x, y = places
        colour = QColor(
            theme.named(series.colour) if isinstance(series.colour, str) else theme.of_series(series.colour)
        )
        if series.line:
            style = Qt.PenStyle.DashLine if series.line == "dashed" else Qt.PenStyle.SolidLine
            pen = pg.mkPen(colour, width=series.line_width, style=style)
            self._item("line", number, pg.PlotCurveItem).setData(x, y, pen=pen, connect="finite", antialias=True)
        if series.width:
            low, lower, median, upper, high = chart.y.drawn_at(series.boxes)
            ends = np.stack([x, x, x - series.width / 2, x + series.width / 2]), np.stack([low, high, median, median])
            whiskers = self._item("whiskers", number, pg.PlotCurveItem)
            whiskers.setData(*(each.T.ravel() for each in ends), pen=pg.mkPen(colour), connect="pairs")
            fill, placed = QColor(colour), np.isfinite(lower)
            fill.setAlphaF(0.6)
            if placed.any():
                boxes = self._item("boxes", number, lambda: pg.BarGraphItem(x=[0], height=[0], width=0))
                boxes.setOpts(x=x[placed], y0=lower[placed], height=(upper - lower)[placed], width=series.width)
                boxes.setOpts(pen=pg.mkPen(None), brush=fill)
        if series.size:
            placed, symbol = np.isfinite(x + y), SYMBOLS[series.marker % len(SYMBOLS)]
            points = self._item("points", number, pg.ScatterPlotItem)
            points.setData(x[placed], y[placed], symbol=symbol, size=1.5 * series.size, pen=None, brush=colour)

    def _item(self, kind: str, number: int, make: Callable[[], Any]) -> Any:
        if (kind, number) not in self._items:
            self._items[kind, number] = make()
            self.box.addItem(self._items[kind, number], ignoreBounds=True)
        self._in_use.add((kind, number))
        return self._items[kind, number]
