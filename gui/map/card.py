"""The card at the top of a pane: its algorithm, and its counts as it plays."""

from functools import partial

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QToolButton, QWidget

from ...engine import algorithms
from ...engine.specs import Spec
from ..state.model import Model
from ..theme import Look, sized
from ..widgets import MenuButton, set_tip

WIDEST = 356
_LINE = 17
_TITLE_HEIGHT = 32
_TIP = (
    "Nodes settled so far, nodes now in the fringe, and the clock: the measured time of the whole query, "
    "spread evenly over its steps. A time with ~ is provisional."
)


class Card(QFrame):
    def __init__(self, model: Model, look: Look, index: int, parent: QWidget) -> None:
        super().__init__(parent)
        self._model, self._look, self._index = model, look, index
        self._two_lines = False
        self.counts: list[str] = []
        self.outcome = ("", "muted")
        self.setProperty("role", "card")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        set_tip(self, _TIP)
        self.menu = QMenu(self)
        self.menu.setToolTipsVisible(True)
        self.menu.aboutToShow.connect(self._fill_menu)
        self.title = MenuButton("title", self.menu, f"Algorithm of pane {index + 1}")
        self.close_button = QToolButton()
        look.set_icon(self.close_button, "close", "muted")
        set_tip(self.close_button, "Close this pane", name=True)
        self.close_button.clicked.connect(lambda: model.race.remove_pane(index))
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 5, 4, 0)
        row.setSpacing(0)
        row.addWidget(self.title, 0, Qt.AlignmentFlag.AlignTop)
        row.addStretch()
        row.addWidget(self.close_button, 0, Qt.AlignmentFlag.AlignTop)

    def fit_into(self, width: int, height: int) -> None:
        width = min(width, WIDEST)
        self._two_lines = width < WIDEST and (width < 290 or height > 330)
        self.resize(width, _TITLE_HEIGHT + _LINE * (1 + self._two_lines) + 6)
        self.show_title()

    def show_title(self) -> None:
        race = self._model.race
        self.close_button.setVisible(len(race.specs) > 1)
        self.title.set_label(race.specs[self._index].title, self.width() - 40)

    def show_counts(self, step: int) -> None:
        counts, outcome = self._model.race.panes[self._index].counts_at(step)
        if (counts, outcome) != (self.counts, self.outcome):
            self.counts, self.outcome = counts, outcome
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        theme = self._look.theme
        with QPainter(self) as painter:
            painter.setFont(sized(self.font(), 12 if self._two_lines or self.width() == WIDEST else 10))
            words = [*((text, "muted") for text in self.counts), self.outcome]
            left, top = 11, _TITLE_HEIGHT
            for place, (text, colour) in enumerate(words):
                if place == 2 and self._two_lines:
                    left, top = 11, top + _LINE
                painter.setPen(QColor(getattr(theme, colour)))
                painter.drawText(QRect(left, top, self.width(), _LINE), Qt.AlignmentFlag.AlignVCenter, text)
                # Every digit counted as a 0, so that the words do not jitter as the numbers run.
                left += painter.fontMetrics().horizontalAdvance("".join("0" if c.isdigit() else c for c in text)) + 11

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._model.race.select(self._index)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Kept from the map below, where it would count as a click."""

    def _fill_menu(self) -> None:
        race = self._model.race
        race.select(self._index)
        self.menu.clear()
        for entry in algorithms():
            obstacle = race.obstacle(entry)
            action = self.menu.addAction(entry.title)
            action.setCheckable(True)
            action.setChecked(entry is race.specs[self._index].entry)
            action.setEnabled(obstacle is None)
            set_tip(action, obstacle or entry.explanation)
            action.triggered.connect(partial(self._choose, Spec.parse(entry.name)))

    def _choose(self, spec: Spec) -> None:
        self._model.race.choose(self._index, spec)
