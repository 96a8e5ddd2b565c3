"""The selected pane's algorithm: its options, and how it works."""

from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QPushButton, QSlider, QWidget

from ...engine.api.journeys import WEAK_ON_A_JOURNEY
from ...engine.api.router import method_of
from ...engine.catalog import Entry
from ...engine.options import Option, Value
from ...engine.queues import QUEUES
from ..state.model import Model
from ..widgets import STRETCH, Choice, card, column, label, pass_wheel_on, row, set_tip, show_text
from .overlay import OverlayEditor

_SLIDER_STEPS = 80


class NumberEditor(QWidget):
    """A slider over the option's useful range, and a box for any value it allows."""

    edited = Signal(str, object)

    def __init__(self, option: Option) -> None:
        super().__init__()
        self._option = option
        self.box = QDoubleSpinBox(minimum=option.minimum, maximum=option.maximum, singleStep=5 * option.step)
        self.box.setDecimals(0 if isinstance(option.default, int) else 2)
        self.box.setKeyboardTracking(False)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        pass_wheel_on(self.box, self.slider)
        self.slider.setMinimum(round(option.minimum / option.step))
        self.slider.setMaximum(min(self.slider.minimum() + _SLIDER_STEPS, round(option.maximum / option.step)))
        for widget in (self.box, self.slider):
            widget.setAccessibleName(option.name)
        set_tip(self, option.help)
        self.setLayout(row(label(option.name.capitalize(), wrap=False), self.slider, self.box))
        kind = type(option.default)
        self.slider.setTracking(kind is float)  # a new count means a new index, which is not for every notch
        self.slider.valueChanged.connect(
            lambda steps: self.edited.emit(option.name, kind(round(steps * option.step, 9)))
        )
        self.box.valueChanged.connect(lambda value: self.edited.emit(option.name, kind(value)))

    def show_value(self, value: Any) -> None:
        with QSignalBlocker(self.box), QSignalBlocker(self.slider):
            self.box.setValue(value)
            self.slider.setValue(round(value / self._option.step))


class ChoiceEditor(QWidget):
    edited = Signal(str, object)

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.choice = Choice(option.name, option.help)
        self.choice.addItems(option.choices)
        self.choice.setFixedWidth(140)
        self.setLayout(row(label(option.name.capitalize(), wrap=False), STRETCH, self.choice))
        self.choice.textActivated.connect(lambda text: self.edited.emit(option.name, text))

    def show_value(self, value: str) -> None:
        self.choice.setCurrentText(value)


class AlgorithmPanel(QWidget):
    normalising_wanted = Signal()

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._race = model.race
        self._entry: Entry | None = None
        self.editors: dict[str, NumberEditor | ChoiceEditor] = {}
        self.title, self.explanation, self.paper = label(role="heading"), label(), label(role="muted")
        self.warning, self.about_queue = label(role="warning"), label(role="muted")
        self.remark = label(role="muted")
        self.normalise = QPushButton("Normalise the network")
        set_tip(self.normalise, "Raise the oddly cheap costs. This changes what routes cost; the file is not touched.")
        self.normalise.clicked.connect(self.normalising_wanted)
        self._options = column()
        self.overlay = OverlayEditor(model.race)
        parts = (
            self.title,
            self.overlay,
            self._options,
            self.about_queue,
            self.remark,
            self.warning,
            self.normalise,
            self.explanation,
            self.paper,
        )
        self.setLayout(column(card(column(*parts))))
        model.race.selection_changed.connect(self._refresh)
        model.race.results_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        contender = self._race.current
        spec, router = contender.spec, contender.router
        if spec.entry is not self._entry:
            self._show_entry(spec.entry)
        for name, value in spec.options.items():
            self.editors[name].show_value(value)
        self.title.setText(spec.entry.title + ("" if spec.exact else " (inexact)"))
        about_queue = spec.entry.name == "dijkstra" or "queue=" in str(spec)
        show_text(self.about_queue, QUEUES[spec.options["queue"]].explanation if about_queue else "")
        show_text(self.warning, " ".join(router.warnings).replace(" (--normalise)", "") if router else "")
        remarks = [method_of(router).remark if router else ""]
        if (replay := contender.replay) and contender.terms.previous:
            remarks = [*replay.route.notes] or [
                "This is a repair of the search before. The map shows only what had to be redone."
            ]
        elif replay and contender.terms.modes and replay.method.weak_bound:
            remarks = [WEAK_ON_A_JOURNEY]
        elif contender.terms.is_journey and spec.options.get("directions") == "two":
            remarks = ["With a departure or a mode rule, it searches from the source only."]
        show_text(self.remark, " ".join(remarks))
        self.normalise.setVisible(router is not None and method_of(router).weak_bound is not None)

    def _show_entry(self, entry: Entry) -> None:
        self._entry = entry
        self.explanation.setText(entry.explanation)
        self.paper.setText(entry.paper)
        for editor in self.editors.values():
            editor.hide()
            editor.deleteLater()
        self.editors = {each.name: (ChoiceEditor if each.choices else NumberEditor)(each) for each in entry.options}
        for editor in self.editors.values():
            editor.edited.connect(self._edit)
            self._options.addWidget(editor)

    def _edit(self, name: str, value: Value) -> None:
        race = self._race
        spec = race.current.spec.with_option(name, value)
        # A slider shows its outcome at once; any other change is a new race to watch.
        if not isinstance(value, float):
            race.choose(race.selected, spec)
        else:
            race.adjust(spec)
