"""The key to the map's colours."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from ...engine.network import MODES
from ..model.model import Model
from ..widgets import Look, set_tip, sized
from .traffic import CONGESTED_FROM

_TIP = (
    "Settled nodes and their tree are shaded from the first settled (left of the bar) to the latest (right). "
    "The fringe is labelled but not yet settled. A pruned node is taken from the queue but not scanned. "
    f"Congestion is coloured from {CONGESTED_FROM[0]} to over {CONGESTED_FROM[-1]} times a road's quickest."
)


class Legend(QWidget):
    def __init__(self, model: Model, look: Look) -> None:
        super().__init__()
        self._model, self._look = model, look
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setAccessibleName("Legend")
        set_tip(self, _TIP)
        model.watch(lambda: (model.race.replays, model.race.options, model.race.network), self.update)
        model.viewport.changed.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(200, 24)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, scenario, replays = self._look.theme, self._model.scenario, self._model.race.replays
        entries = [("Settled from A", "bar", theme.forward)]
        if any(replay.two_sided for replay in replays):
            entries.append(("from B", "bar", theme.backward))
        entries.append(("Fringe", "dot", [theme.fringe, theme.fringe_edge]))
        modes = dict.fromkeys(leg.mode for replay in replays for leg in replay.answer.legs or [])
        entries += [(MODES[mode].capitalize(), "line", [theme.of_mode(mode)]) for mode in modes] or [
            ("Route", "line", [theme.route])
        ]
        if scenario.travel_times.name and scenario.depart:
            entries.append(("Congested", "bar", theme.congestion))
        if scenario.changes.closed:
            entries.append(("Closed", "line", [theme.closed]))
        if scenario.changes.slowed:
            entries.append(("Slowed", "line", [theme.slowed]))
        if any(len(replay.pruned.nodes) for replay in replays):
            entries.append(("Pruned", "cross", [theme.pruned]))
        if any(len(replay.barred.nodes) for replay in replays):
            entries.append(("Pruned arc", "square", [theme.pruned]))
        if self._model.viewport.shown_bans:
            entries.append(("Banned turn", "line", [theme.banned]))
        if self._model.viewport.shows_components:
            entries.insert(0, ("Minor components", "bar", theme.series))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(sized(self.font(), 12))
            left = 4.0
            for text, symbol, colours in entries:
                width = painter.fontMetrics().horizontalAdvance(text)
                if left + 36 + width > self.width():
                    break
                left += _paint_symbol(painter, symbol, QPointF(left, self.height() / 2), colours) + 6
                painter.setPen(QColor(theme.muted))
                painter.drawText(QRectF(left, 0, width + 2, self.height()), Qt.AlignmentFlag.AlignVCenter, text)
                left += width + 16


def _paint_symbol(painter: QPainter, symbol: str, start: QPointF, colours: list[str]) -> float:
    """Returns its width."""
    first = QColor(colours[0])
    if symbol == "bar":
        gradient = QLinearGradient(start, start + QPointF(30, 0))
        gradient.setStops([(place / (len(colours) - 1), QColor(colour)) for place, colour in enumerate(colours)])
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(gradient)
        painter.drawRoundedRect(QRectF(start.x(), start.y() - 3, 30, 6), 3, 3)
    elif symbol == "dot":
        painter.setPen(QColor(colours[1]))
        painter.setBrush(first)
        painter.drawEllipse(start + QPointF(4, 0), 3.5, 3.5)
    elif symbol == "line":
        painter.setPen(QPen(first, 3, c=Qt.PenCapStyle.RoundCap))
        painter.drawLine(start + QPointF(1, 0), start + QPointF(17, 0))
    elif symbol == "square":
        painter.setPen(first)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(QRectF(start.x() + 0.5, start.y() - 2.5, 5, 5))
    else:
        painter.setPen(QPen(first, 1.5))
        for way in (-3.5, 3.5):
            painter.drawLine(start + QPointF(0, way), start + QPointF(7, -way))
    return {"bar": 30, "dot": 8, "line": 18, "square": 6, "cross": 7}[symbol]
