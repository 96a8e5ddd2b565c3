"""The one widget that all the window's charts are drawn on: with a read-out under the pointer, and zoom."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QFrame, QGraphicsScene, QSizePolicy, QToolButton, QWidget

from ...engine.studies import Axis, Chart, Series
from ...engine.support.arrays import Array
from .basics import column, label, place_tip, row
from .theme import Look, sized

SYMBOLS = {"o": "●", "s": "■", "d": "◆", "t1": "▲", "t": "▼", "+": "✚", "star": "★", "x": "✖"}  # by pyqtgraph's names
_REACH, _CLICK_TRAVEL = 12, 5  # pixels
_ZOOM_PER_NOTCH, _CLOSEST = 1.35, 1000
_TICK_ROOM = 40, 18  # pixels, across and up


class Plot(QWidget):
    """The wheel zooms, a drag pans, and a button shows all again.

    It is a bare view box with two axes. pyqtgraph's PlotItem would bring menus that belong to no window.
    """

    picked = Signal(object, int)  # a Series, and the index of the point that was clicked
    scrubbed = Signal(float)  # where along the x axis the mouse is held, if `scrubs`

    def __init__(self, look: Look, title: str, *, role: str = "muted", scrubs: bool = False) -> None:
        """One that `scrubs` is worked like a slider. It cannot be panned, so it zooms only across, and with Ctrl."""
        super().__init__()
        self._look, self._scrubs = look, scrubs
        self.chart = Chart(title, Axis(""), Axis(""), [])
        self.read_out: Callable[[Series, int], str] = lambda series, index: self.chart.read_out(series, index)
        self._places: list[Array] = []  # by series: a row of x and a row of y
        self._whole = self._range = np.array([[0.0, 0.0], [1.0, 1.0]])  # the lower corner, and the upper
        self._ticked: object = None
        self._pressed: QPointF | None = None
        self._last = QPointF()
        self._items: dict[tuple[str, int], Any] = {}  # reused for good, so the scene never meets a freed one
        self._in_use: set[tuple[str, int]] = set()
        self.setAccessibleName(title)
        self._build_view()
        self.title, self.note = label(title, role, wrap=False), label(role="muted", wrap=False)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.title.setFixedHeight(20)
        self.reset = QToolButton()
        self.reset.setText("Reset zoom")
        self.reset.setFixedHeight(20)
        self.reset.setProperty("role", "link")
        self.reset.clicked.connect(self.show_all)
        header = row(self.title, self.note, self.reset, grows=self.title)
        self.setLayout(column(header, self.view, spacing=0, grows=self.view))
        self.tip = label("", "tip", parent=self, wrap=False)
        self.tip.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        for widget in (self.tip, self.reset):
            widget.hide()
        look.changed.connect(self._restyle)
        self._restyle()

    @property
    def zoomed(self) -> bool:
        return not np.allclose(self._range, self._whole, rtol=1e-9, atol=0)

    def show_chart(self, chart: Chart) -> None:
        """A zoom stays, as far as the new chart reaches."""
        before, zoomed, self.chart = self.chart, self.zoomed, chart
        self.title.setText(chart.title)
        if (chart.x.title, chart.y.title) != (before.x.title, before.y.title):
            self._label_axes()
        self._places = list(map(chart.places, chart.series))
        self._in_use = set()
        for number, series in enumerate(chart.series):
            self._draw(number, series)
        for key, item in self._items.items():
            item.setVisible(key in self._in_use)
        self._whole = chart.whole_range()
        self._look_at(self._range if zoomed else self._whole)

    def show_all(self) -> None:
        self._look_at(self._whole)

    def position_of(self, series: int, index: int) -> QPointF:
        """Of a point, in the view's pixels."""
        return QPointF(*self._to_pixels(self._places[series][:, index : index + 1]).ravel())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            if self._scrubs and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                event.ignore()
            else:
                about, zoom = self._from_pixels(event.position()), _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
                self._look_at(about + (self._range - about) / zoom)
                self.tip.hide()
                event.accept()
        elif isinstance(event, QMouseEvent):
            self._follow_mouse(event)
        elif event.type() == QEvent.Type.Leave:
            self.tip.hide()
        return isinstance(event, QWheelEvent | QMouseEvent)

    def _build_view(self) -> None:
        self.view = pg.GraphicsLayoutWidget()
        self.view.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.view.setFrameShape(QFrame.Shape.NoFrame)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.view.ci.setContentsMargins(0, 7, 11, 0)  # room for half of the last tick's label
        self.view.ci.setSpacing(0)
        self._box = pg.ViewBox(enableMenu=False, enableMouse=False)
        self._box.disableAutoRange()
        self._axes = pg.AxisItem("bottom", linkView=self._box), pg.AxisItem("left", linkView=self._box)
        for item, down, across in ((self._axes[1], 0, 0), (self._box, 0, 1), (self._axes[0], 1, 1)):
            self.view.ci.addItem(item, down, across)
        self._box.sigResized.connect(self._show_ticks)
        self.view.viewport().installEventFilter(self)

    def _restyle(self) -> None:
        theme = self._look.theme
        self.view.setBackground(theme.surface)
        for axis in self._axes:
            axis.enableAutoSIPrefix(False)
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            axis.setStyle(tickFont=sized(self.font(), 10), tickLength=3, hideOverlappingLabels=False)
        self._label_axes()
        self.show_chart(self.chart)

    def _label_axes(self) -> None:
        """A chart with room for its axes' titles has room for a grid too."""
        for item, axis in zip(self._axes, (self.chart.x, self.chart.y), strict=True):
            item.setLabel(axis.title or None, color=self._look.theme.muted, **{"font-size": "11px"})
            item.setGrid(150 if axis.title else False)
            item.setZValue(-1000)
        self._axes[0].setHeight(36 if self.chart.x.title else 18)
        self._axes[1].setWidth(54 if self.chart.y.title else 32)

    def _draw(self, number: int, series: Series) -> None:
        theme, (x, y) = self._look.theme, self._places[number]
        colour = QColor(
            theme.named(series.colour) if isinstance(series.colour, str) else theme.of_series(series.colour)
        )
        if series.line:
            style = Qt.PenStyle.DashLine if series.line == "dashed" else Qt.PenStyle.SolidLine
            pen = pg.mkPen(colour, width=series.line_width, style=style)
            self._item("line", number, pg.PlotCurveItem).setData(x, y, pen=pen, connect="finite", antialias=True)
        if series.width:
            low, lower, median, upper, high = self.chart.y.drawn_at(series.boxes)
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
            placed, symbol = np.isfinite(x + y), list(SYMBOLS)[series.marker % len(SYMBOLS)]
            points = self._item("points", number, pg.ScatterPlotItem)
            points.setData(x[placed], y[placed], symbol=symbol, size=1.5 * series.size, pen=None, brush=colour)

    def _item(self, kind: str, number: int, make: Callable[[], Any]) -> Any:
        if (kind, number) not in self._items:
            self._items[kind, number] = make()
            self._box.addItem(self._items[kind, number], ignoreBounds=True)
        self._in_use.add((kind, number))
        return self._items[kind, number]

    def _look_at(self, wanted: Array) -> None:
        low, high = self._whole
        closest = _CLOSEST, 1 if self._scrubs else _CLOSEST
        size = np.clip(wanted[1] - wanted[0], (high - low) / closest, high - low)
        corner = np.maximum(np.minimum(wanted.mean(axis=0) - size / 2, high - size), low)
        self._range = self._whole if np.allclose(size, high - low) else np.array([corner, corner + size])
        self.reset.setVisible(self.zoomed)
        self._show_ticks()

    def _show_ticks(self) -> None:
        room = self._box.width(), self._box.height()
        shown = self._range.tolist(), room, self.chart.x, self.chart.y
        if shown != self._ticked:
            self._ticked, spans = shown, self._range.T.tolist()
            self._box.setRange(xRange=spans[0], yRange=spans[1], padding=0)
            for side, axis in enumerate((self.chart.x, self.chart.y)):
                most = max(int(room[side] / _TICK_ROOM[side]), 3)
                self._axes[side].setTicks([axis.round_values(spans[side][0], spans[side][1], min(most, 12))])

    def _follow_mouse(self, event: QMouseEvent) -> None:
        kind, position = event.type(), event.position()
        if kind == QEvent.Type.MouseButtonPress and event.button() == Qt.MouseButton.LeftButton:
            self._pressed = self._last = position
        if self._pressed is not None and self._scrubs:
            self.scrubbed.emit(self._from_pixels(position)[0])
        elif self._pressed is not None:
            self._look_at(self._range + self._from_pixels(self._last) - self._from_pixels(position))
        self._last, point = position, self._point_near(position)
        self.tip.setVisible(point is not None)
        opens = point is not None and point[0].trips is not None
        self.view.viewport().setCursor(Qt.CursorShape.PointingHandCursor if opens else Qt.CursorShape.ArrowCursor)
        if point:
            place_tip(self.tip, self.read_out(*point), position + self.view.pos(), self.size())
        if kind == QEvent.Type.MouseButtonRelease and (pressed := self._pressed) is not None:
            self._pressed = None
            if point and (position - pressed).manhattanLength() <= _CLICK_TRAVEL:
                self.picked.emit(*point)

    def _point_near(self, position: QPointF) -> tuple[Series, int] | None:
        """A box counts as its series' point, from its lower whisker up. Of two as near, one with a trip wins."""
        nearest, found = float("inf") if self._scrubs else _REACH, None
        for series, places in zip(self.chart.series, self._places, strict=True):
            across, down = self._to_pixels(places)
            if series.width:
                bottom = self._to_pixels(np.stack([places[0], self.chart.y.drawn_at(series.boxes[0])]))[1]
                down = np.clip(position.y(), down, np.fmax(bottom, down))
            gaps = np.hypot(across - position.x(), 0 if self._scrubs else down - position.y())
            gaps = np.where(np.isfinite(gaps), gaps - (0 if series.trips is None else 0.5), np.inf)
            if series.name and gaps.min(initial=np.inf) < nearest:
                nearest, found = gaps.min(), (series, int(gaps.argmin()))
        return found

    def _frame(self) -> tuple[Array, Array]:
        """The pixel of the range's lower corner, and the pixels to a unit of each axis."""
        area = self._box.geometry()
        extent = np.array([max(area.width(), 1), -max(area.height(), 1)])
        return np.array([area.left(), area.bottom()]), extent / (self._range[1] - self._range[0])

    def _to_pixels(self, places: Array) -> Array:
        origin, scale = self._frame()
        return np.asarray(((places.T - self._range[0]) * scale + origin).T)

    def _from_pixels(self, position: QPointF) -> Array:
        origin, scale = self._frame()
        return np.asarray(self._range[0] + (np.array([position.x(), position.y()]) - origin) / scale)
