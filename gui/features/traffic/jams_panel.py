"""The fold for slowing and closing roads."""

import math

from PySide6.QtWidgets import QWidget

from ...engine.units import counted
from ..state.edits import EFFECTS
from ..state.model import Model
from ..state.session import AREA, ROAD
from ..widgets import Choice, Fold, column, label, push_button, row
from .commands import Commands
from .exporting import Exporting
from .opening import ask_for_file

_HINTS = {ROAD: "Click a road on the map.", AREA: "Drag a box on the map."}


class JamsPanel(QWidget):
    def __init__(self, model: Model, commands: Commands, exporting: Exporting) -> None:
        super().__init__()
        self._session, self._edits = model.session, model.edits
        edits = model.edits
        self.effect, self.shape = Choice("What to do to roads"), Choice("Which roads")
        self.effect.addItems(list(EFFECTS))
        self.effect.setCurrentIndex(list(EFFECTS.values()).index(edits.effect))
        self.shape.addItem("a road", ROAD)
        self.shape.addItem("an area", AREA)

        def needs_edits() -> str | None:
            return None if edits.factors else "No road is changed"

        undo = commands.add(
            "&Undo", edits.undo, "Ctrl+Z", obstacle=lambda: None if edits.can_undo else "There is nothing to undo"
        )
        redo = commands.add(
            "Re&do",
            edits.redo,
            "Ctrl+Shift+Z",
            "Ctrl+Y",
            obstacle=lambda: None if edits.can_redo else "There is nothing to redo",
        )
        clear = commands.add("&Clear the changes", edits.clear, obstacle=needs_edits)
        read = commands.add(
            "O&pen changes…",
            lambda: ask_for_file(self, "Jams and closures", "", edits.open),
            obstacle=commands.needs_network,
        )
        save = commands.add(
            "Sa&ve changes…",
            lambda: exporting.ask_where("changes", "changes.csv", edits.writer()),
            obstacle=needs_edits,
        )
        self.entries = [undo, redo, clear, read, save]
        self.summary = label(role="muted")
        self.fold = Fold(
            "Jams and closures",
            column(
                row(self.effect, self.shape),
                self.summary,
                row(push_button(undo), push_button(redo), push_button(clear, "Clear")),
                row(push_button(read, "Open…"), push_button(save, "Save…")),
                push_button(commands.advance),
            ),
        )
        self.setLayout(column(self.fold))
        self.effect.currentIndexChanged.connect(self._choose)
        self.shape.currentIndexChanged.connect(self._choose)
        self.fold.toggled.connect(self._choose)
        model.session.tool_changed.connect(self._follow_tool)
        edits.changed.connect(self._summarise)
        self._summarise()

    def _choose(self) -> None:
        self._edits.effect = EFFECTS[self.effect.currentText()]
        if self.fold.is_open or self._session.tool in _HINTS:
            self._session.use_tool(self.shape.currentData() if self.fold.is_open else "")
        self._summarise()

    def _follow_tool(self) -> None:
        self.fold.heading.setChecked(self._session.tool in _HINTS)

    def _summarise(self) -> None:
        factors = list(self._edits.factors.values())
        closed = factors.count(math.inf)
        so_far = f"{counted(len(factors) - closed, 'arc')} slowed, {closed:,} closed."
        self.summary.setText(so_far if factors else _HINTS[self.shape.currentData()])
        self.fold.set_note(f"{len(factors):,}" * bool(factors))
