"""A journey's legs, each beside a bar in its mode's colour."""

from PySide6.QtWidgets import QFrame, QLabel, QWidget

from ...engine.dynamic.itinerary import Leg
from ...engine.network.tables import MODES
from ...engine.units import counted, duration, quantity
from ..theme import Look
from ..widgets import column, label, row, show_text

_MOST_LEGS = 12
_VERBS = {"w": "Walk", "c": "Drive", "k": "Cycle"}


class ItineraryList(QWidget):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self._rows: list[tuple[QWidget, QFrame, QLabel, QLabel]] = []
        self._shown: tuple[list[Leg], str | None] = [], None
        self._column, self._more = column(spacing=5), label(role="muted")
        layout = column(self._column, self._more)
        layout.setContentsMargins(0, 6, 0, 0)
        self.setLayout(layout)
        self.setAccessibleName("Itinerary")
        look.changed.connect(lambda: self.show_legs(*self._shown))

    @property
    def lines(self) -> list[str]:
        return [title.text() for strip, _, title, _ in self._rows if not strip.isHidden()]

    def show_legs(self, legs: list[Leg], unit: str | None) -> None:
        self._shown = legs, unit
        while len(self._rows) < min(len(legs), _MOST_LEGS):
            strip, bar, title, detail = QWidget(), QFrame(), label(), label(role="muted")
            bar.setFixedWidth(4)
            strip.setLayout(row(bar, column(title, detail, spacing=0), spacing=8))
            self._column.addWidget(strip)
            self._rows.append((strip, bar, title, detail))
        for place, (strip, bar, title, detail) in enumerate(self._rows):
            strip.setVisible(place < len(legs))
            if place < len(legs):
                leg = legs[place]
                style = f"background: {self._look.theme.of_mode(leg.mode)}; border-radius: 2px"
                if style != bar.styleSheet():
                    bar.setStyleSheet(style)
                what = _VERBS.get(leg.mode) or f"{MODES[leg.mode].capitalize()} {leg.line}"
                day, _, time = (leg.depart or "").rpartition("T")
                later = ", next day" * (not (legs[0].depart or "").startswith(day))
                when = f"{time[:-3]}{later}  " if time else ""
                title.setText(
                    f"{when}{what}, {duration(leg.cost) if leg.depart or unit == 's' else quantity(leg.cost, unit)}"
                )
                show_text(
                    detail, f"Wait {duration(leg.wait)} at {leg.source_stop}; off at {leg.target_stop}" * bool(leg.line)
                )
        show_text(self._more, f"and {counted(len(legs) - _MOST_LEGS, 'more leg')}" * (len(legs) > _MOST_LEGS))
        self.setVisible(bool(legs))
