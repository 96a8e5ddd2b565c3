"""The selected pane's algorithm: its options, and how it works."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QSlider, QWidget

from ...engine.catalog import Entry
from ...engine.options import Option
from ..state.model import Model
from .widgets import card, column, label, row, set_tip, show_text

_SLIDER_STEPS = 80


class NumberEditor(QWidget):
    """A slider over the option's useful range, and a box for any value it allows."""

    edited = Signal(str, object)

    def __init__(self, option: Option) -> None:
        super().__init__()
        self._option = option
        self.box = QDoubleSpinBox(minimum=option.minimum, maximum=option.maximum, singleStep=5 * option.step)
        self.box.setKeyboardTracking(False)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMinimum(round(option.minimum / option.step))
        self.slider.setMaximum(min(self.slider.minimum() + _SLIDER_STEPS, round(option.maximum / option.step)))
        for widget in (self.box, self.slider):
            widget.setAccessibleName(option.name)
        set_tip(self, option.help)
        self.setLayout(row(label(option.name.capitalize(), wrap=False), self.slider, self.box))
        self.slider.valueChanged.connect(lambda steps: self.edited.emit(option.name, round(steps * option.step, 9)))
        self.box.valueChanged.connect(lambda value: self.edited.emit(option.name, value))

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self.box), QSignalBlocker(self.slider):
            self.box.setValue(value)
            self.slider.setValue(round(value / self._option.step))


class AlgorithmPanel(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._race = model.race
        self._entry: Entry | None = None
        self.editors: dict[str, NumberEditor] = {}
        self.title, self.explanation, self.paper = label(role="heading"), label(), label(role="muted")
        self.warning = label(role="warning")
        self._options = column()
        self.setLayout(column(card(column(self.title, self._options, self.warning, self.explanation, self.paper))))
        model.race.selection_changed.connect(self._refresh)
        model.race.results_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        contender = self._race.current
        spec = contender.spec
        if spec.entry is not self._entry:
            self._show_entry(spec.entry)
        for name, value in spec.options.items():
            self.editors[name].show_value(value)
        self.title.setText(spec.entry.title + ("" if spec.exact else " (inexact)"))
        show_text(self.warning, " ".join(contender.router.warnings) if contender.router else "")

    def _show_entry(self, entry: Entry) -> None:
        self._entry = entry
        self.explanation.setText(entry.explanation)
        self.paper.setText(entry.paper)
        for editor in self.editors.values():
            editor.hide()
            editor.deleteLater()
        self.editors = {option.name: NumberEditor(option) for option in entry.options}
        for editor in self.editors.values():
            editor.edited.connect(self._edit)
            self._options.addWidget(editor)

    def _edit(self, name: str, value: float) -> None:
        self._race.adjust(self._race.current.spec.with_option(name, value))
