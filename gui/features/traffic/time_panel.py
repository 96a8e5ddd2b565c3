"""The fold for travel times by the clock, and the departure."""

import datetime
from pathlib import Path

from PySide6.QtCore import QDate, QSignalBlocker, Qt, QTime
from PySide6.QtWidgets import QCheckBox, QDateEdit, QSlider, QTimeEdit, QWidget

from ...engine.clock import DAY, clock_text
from ...engine.dynamic.profiles import RUSH_HOUR, SYNTHETIC
from ...engine.dynamic.service_days import USUAL_TIME
from ..charts.day_chart import DayChart
from ..state.model import Model
from ..theme import Look
from ..widgets import STRETCH, Choice, Fold, column, label, pass_wheel_on, row, set_tip, show_text
from .opening import ask_for_file

_NOTCH = 300  # seconds
_FROM_A_FILE = 2


class TimePanel(QWidget):
    def __init__(self, model: Model, look: Look) -> None:
        super().__init__()
        self._conditions = conditions = model.conditions
        self.times = Choice("Travel times")
        for text, name in (("The same all day", ""), ("Synthetic rush hour", RUSH_HOUR), ("From a file…", None)):
            self.times.addItem(text, name)
        self.timed = QCheckBox("Leave at")
        self.clock, self.date, self.slider = QTimeEdit(), QDateEdit(), QSlider(Qt.Orientation.Horizontal)
        pass_wheel_on(self.clock, self.date, self.slider)
        self.clock.setDisplayFormat("HH:mm")
        self.date.setDisplayFormat("ddd yyyy-MM-dd")
        self.date.setCurrentSection(QDateEdit.Section.DaySection)
        self.slider.setMaximum(DAY // _NOTCH - 1)
        self.slider.setPageStep(3600 // _NOTCH)
        for widget, name in (
            (self.clock, "Time of departure"),
            (self.date, "Day of departure"),
            (self.slider, "Departure"),
        ):
            widget.setAccessibleName(name)
        self.chart, self.remark = DayChart(model, look), label(role="warning")
        self.fold = Fold(
            "Time of day",
            column(self.times, self.remark, row(self.timed, STRETCH, self.clock), self.date, self.slider, self.chart),
        )
        self.setLayout(column(self.fold))
        for editor in (self.clock, self.date):
            editor.setKeyboardTracking(False)
        self.times.activated.connect(self._pick_times)
        self.timed.clicked.connect(lambda on: conditions.leave_at(self._typed_clock() if on else None))
        self.clock.timeChanged.connect(lambda: conditions.leave_at(self._typed_clock(), sliding=True))
        self.slider.valueChanged.connect(lambda notch: conditions.leave_at(notch * _NOTCH, sliding=True))
        self.date.dateChanged.connect(
            lambda day: conditions.leave_on(datetime.date(day.year(), day.month(), day.day()))
        )
        self.fold.toggled.connect(model.day_curve.want)
        conditions.changed.connect(self._refresh)
        self._show_clock(USUAL_TIME)
        self._refresh()

    def _typed_clock(self) -> int:
        return self.clock.time().msecsSinceStartOfDay() // 1000

    def _pick_times(self, place: int) -> None:
        if place == _FROM_A_FILE:
            self._refresh()
            ask_for_file(self, "Travel times: from, to, time, travel_time", "", self._conditions.use_times)
        else:
            self._conditions.use_times(self.times.currentData())

    def _show_clock(self, clock: float) -> None:
        with QSignalBlocker(self.clock), QSignalBlocker(self.slider):
            self.clock.setTime(QTime.fromMSecsSinceStartOfDay(int(clock) * 1000))
            self.slider.setValue(int(clock // _NOTCH))

    def _refresh(self) -> None:
        conditions, name = self._conditions, self._conditions.times.name
        clock, days, date = conditions.clock, conditions.days, conditions.date
        if self.times.findData(name) < 0:
            self.times.removeItem(_FROM_A_FILE + 1)
            self.times.addItem(Path(name).name[:24], name)
        self.times.select(name)
        unused = "Tick “Leave at” to use them." * bool(name and clock is None)
        show_text(self.remark, unused or SYNTHETIC * (name == RUSH_HOUR))
        self.timed.setChecked(clock is not None)
        self.timed.setEnabled(not conditions.rides)
        set_tip(self.timed, "A timetable always needs a departure" * conditions.rides)
        self.chart.setVisible(clock is not None)
        if clock is not None:
            self._show_clock(clock)
        self.date.setVisible(conditions.rides)
        if days and date:
            with QSignalBlocker(self.date):
                self.date.setDateRange(*(QDate(day.year, day.month, day.day) for day in (days.first, days.last)))
                self.date.setDate(QDate(date.year, date.month, date.day))
            set_tip(self.date, f"The timetables run from {days.first} to {days.last}")
        self.fold.set_note("" if clock is None else clock_text(clock)[:5])
