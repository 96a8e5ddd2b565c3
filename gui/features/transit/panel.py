"""The fold for timetables and mode rules."""

from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from ...data import BUNDLED_FEEDS, DEFAULT
from ...engine import WayfrontError
from ...engine.dynamic.automaton import PRESETS
from ...engine.network.tables import MODES
from ..state.model import Model
from ..widgets import Choice, Fold, column, label, row, set_tip, show_text
from .opening import ask_for_file

_OWN = "own"
_LETTERS = ", ".join(f"{letter}\u00a0{name}" for letter, name in MODES.items())


class TransportPanel(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._session, self._conditions = model.session, model.conditions
        self.preset = Choice("How to travel")
        self.preset.addItem("No mode rule", "")
        for title, rule in PRESETS.values():
            self.preset.addItem(title, rule)
        self.preset.addItem("A rule of my own", _OWN)
        self.preset.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.rule = QLineEdit(placeholderText="or a rule, such as w*b+w*")
        self.rule.setAccessibleName("Mode rule")
        set_tip(
            self.rule, "A regular expression with a letter for each arc: + is once or more, * any number of times, | or"
        )
        self.problem, self.feeds = label(role="error"), label(role="muted")
        self.add, self.remove = QPushButton("Add GTFS…"), QPushButton("Remove")
        self.bundled = QPushButton("Add the city's bus line")
        set_tip(self.add, "Add a timetable: a GTFS feed, as a zip archive")
        self.fold = Fold(
            "Transport and modes",
            column(
                self.preset,
                self.rule,
                self.problem,
                label(_LETTERS, "muted"),
                self.feeds,
                self.bundled,
                row(self.add, self.remove),
            ),
        )
        self.setLayout(column(self.fold))
        self.preset.activated.connect(self._pick)
        self.rule.returnPressed.connect(lambda: self._use(self.rule.text()))
        self.add.clicked.connect(lambda: ask_for_file(self, "A GTFS timetable", "", self.add_feed, ["GTFS (*.zip)"]))
        self.bundled.clicked.connect(lambda: self.add_feed(self._bundled_feed()))
        self.remove.clicked.connect(lambda: model.conditions.use_feeds(()))
        self._shown_rule = ""
        model.conditions.changed.connect(self._refresh)
        model.session.refused.connect(self._refresh)
        self.problem.hide()
        self._refresh()

    def add_feed(self, path: str) -> None:
        self._conditions.use_feeds(tuple(dict.fromkeys([*self._session.request.gtfs, path])))

    def _bundled_feed(self) -> str:
        name = self._session.request.network or DEFAULT
        return name if name in BUNDLED_FEEDS and name not in self._session.request.gtfs else ""

    def _pick(self) -> None:
        if self.preset.currentData() == _OWN:
            self.rule.setFocus()
        else:
            self._use(self.preset.currentData())

    def _use(self, rule: str) -> None:
        try:
            self._conditions.use_modes(rule.strip() or None)
        except WayfrontError as error:
            show_text(self.problem, str(error))
        else:
            self.problem.hide()

    def _refresh(self) -> None:
        feeds, rule = self._session.request.gtfs, self._conditions.modes or ""
        rule = PRESETS.get(rule, ("", rule))[1]
        self.preset.select(rule if self.preset.findData(rule) >= 0 else _OWN)
        if rule != self._shown_rule:
            self._shown_rule = rule
            self.rule.setText(rule)
            self.problem.hide()
        names = (BUNDLED_FEEDS[each][1] if each in BUNDLED_FEEDS else Path(each).name for each in feeds)
        self.feeds.setText(f"Timetables: {', '.join(names) or 'none'}.")
        self.bundled.setVisible(bool(self._bundled_feed()))
        self.remove.setEnabled(bool(feeds))
        set_tip(self.remove, "Remove the timetables" if feeds else "There is no timetable")
        self.fold.set_note(rule[:10] + "…" * (len(rule) > 10))
