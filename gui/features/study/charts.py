"""The study's charts. They are drawn on a worker, between the timed rounds."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...engine.api.timing import undisturbed
from ...engine.arrays import Array
from ...engine.studies.charts import Charts, Style
from ...engine.studies.comparison import Comparison
from ..state.model import Model
from ..theme import Look

_LANE = "charts"
_DPI = 96
_REACH = 9  # pixels
_WHILE_RUNNING_MILLISECONDS = 1500


class ChartView(QWidget):
    def __init__(self, model: Model, look: Look) -> None:
        super().__init__()
        self._model, self._look = model, look
        self._drawn: Comparison | None = None
        self._wanted: object = None
        self._pixels: Array | None = None
        self.spots: Array = np.empty((0, 4))
        self.setAccessibleName("Charts")
        self.setMouseTracking(True)
        self.setMinimumHeight(260)
        self._timer = QTimer(self, interval=150)
        self._timer.timeout.connect(self._keep_up)
        self._timer.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._look.theme.surface))
            if self._pixels is not None and self._drawn is self._model.study.comparison:
                rows, columns, _ = self._pixels.shape
                painter.drawImage(
                    QRectF(self.rect()), QImage(self._pixels.data, columns, rows, QImage.Format.Format_RGBA8888)
                )
            else:
                painter.setPen(QColor(self._look.theme.muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Charts fill in here as results arrive.")

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.setCursor(
            Qt.CursorShape.PointingHandCursor if self._spot_at(event.position()) else Qt.CursorShape.ArrowCursor
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if spot := self._spot_at(event.position()):
            self._model.study.open_trip(*spot)

    def _spot_at(self, position: QPointF) -> tuple[int, int] | None:
        distances = np.hypot(self.spots[:, 0] - position.x(), self.spots[:, 1] - position.y())
        if self._drawn is not self._model.study.comparison or distances.min(initial=np.inf) > _REACH:
            return None
        _, _, trip, entrant = self.spots[distances.argmin()]
        return int(trip), int(entrant)

    def _keep_up(self) -> None:
        study, theme, ratio = self._model.study, self._look.theme, self.devicePixelRatioF()
        comparison, width, height = study.comparison, self.width(), self.height()
        if self._drawn is not comparison:
            self.update()
        if comparison is None or not len(comparison.reachable()) or not self.isVisible():
            return
        wanted = comparison, comparison.done, width, height, theme, ratio
        if wanted == self._wanted or self._model.tasks.is_running(_LANE):
            return
        self._wanted, style = wanted, Style(theme.surface, theme.text, theme.border, tuple(theme.series))

        def draw() -> tuple[Array, Array]:
            with undisturbed():
                charts = Charts(comparison, width / _DPI, height / _DPI, _DPI * ratio, style)
                return charts.pixels(), charts.clickable() / (ratio, ratio, 1, 1)

        def drawn(result: tuple[Array, Array]) -> None:
            self._drawn, (self._pixels, self.spots) = comparison, result
            self._timer.start(_WHILE_RUNNING_MILLISECONDS if study.running else 150)
            self.update()

        self._model.tasks.start(_LANE, "Drawing the charts", draw, drawn)
