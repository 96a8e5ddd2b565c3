"""Travel time against departure. A click on it sets the departure."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ...engine.clock import DAY
from ..state.day_curve import STEP_SECONDS
from ..state.model import Model
from ..theme import Look, sized

_MOST_OVER_LEAST = 4  # a night's wait would flatten the rest
_ALIGN = Qt.AlignmentFlag


class DayChart(QWidget):
    def __init__(self, model: Model, look: Look) -> None:
        super().__init__()
        self._curve, self._conditions, self._look = model.day_curve, model.conditions, look
        self.setFixedHeight(96)
        self.setAccessibleName("Travel time by departure")
        self.setToolTip(f"Minutes of travel for a departure every {STEP_SECONDS // 60} minutes. Click to leave then.")
        for signal in (self._curve.changed, self._conditions.changed):
            signal.connect(self.update)

    @property
    def _plot(self) -> QRectF:
        return QRectF(self.rect()).adjusted(32, 20, -7, -15)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, plot, seconds = self._look.theme, self._plot, self._curve.seconds
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(sized(self.font(), 10))
            painter.setPen(QColor(theme.border))
            painter.drawLine(plot.bottomLeft(), plot.bottomRight())
            painter.setPen(QColor(theme.muted))
            painter.drawText(QPointF(0, 10), "Minutes of travel, by hour of departure")
            for hour in range(0, 25, 6):
                painter.drawText(
                    QRectF(self._across(hour * 3600) - 15, plot.bottom() + 2, 30, 13), _ALIGN.AlignCenter, str(hour)
                )
            if seconds is None or not np.isfinite(seconds).any():
                painter.drawText(plot, _ALIGN.AlignCenter, "…" if seconds is None else "No route at any time")
                return
            top = max(min(seconds[np.isfinite(seconds)].max(), _MOST_OVER_LEAST * seconds.min()), 60)
            for value, more in ((0, ""), (top, "+" * bool(seconds.max() > top))):
                box = QRectF(0, plot.bottom() - value / top * plot.height() - 7, plot.left() - 4, 14)
                painter.drawText(
                    box, _ALIGN.AlignRight | _ALIGN.AlignVCenter, f"{value / 60:.0f}{more}" if value < 6e5 else "…"
                )
            if self._conditions.clock is not None:
                across = self._across(self._conditions.clock)
                painter.drawLine(QPointF(across, plot.top()), QPointF(across, plot.bottom()))
            painter.setClipRect(plot.adjusted(-2, -2, 2, 2))
            painter.setPen(QPen(QColor(theme.accent), 1.6))
            heights = np.minimum(seconds / top, 1) * plot.height()
            painter.drawPolyline(
                [
                    QPointF(self._across(step * STEP_SECONDS), plot.bottom() - height)
                    for step, height in enumerate(heights)
                ]
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        share = (event.position().x() - self._plot.left()) / self._plot.width()
        self._conditions.leave_at(min(max(round(share * DAY / 300) * 300, 0), DAY - 300), sliding=True)

    mouseMoveEvent = mousePressEvent

    def _across(self, clock: float) -> float:
        return self._plot.left() + self._plot.width() * clock / DAY
