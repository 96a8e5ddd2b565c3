"""The folds for a tour through several stops, and for what lies within a cost."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QPushButton, QWidget

from ...engine.api.network import contents_of
from ...engine.studies.tours import MOST_STOPS
from ...engine.units import counted
from ..state.model import Model
from ..state.outings import bands_sketch, tour_sketch
from ..state.session import SOURCE, STOPS
from ..state.sketches import Sketch
from ..widgets import STRETCH, Choice, Fold, column, label, pass_wheel_on, row

_SHOWN_IN = {"s": (" min", 60.0), "m": (" km", 1000.0), None: ("", 1.0)}


class SketchFold(QWidget):
    """While it is open, its sketch shows. It closes when another takes over, or the network goes."""

    def __init__(self, model: Model, title: str, *parts: QWidget) -> None:
        super().__init__()
        self._model, self._title = model, title
        self.summary = label()
        self.fold = Fold(title, column(*parts, self.summary))
        self.setLayout(column(self.fold))
        self.fold.toggled.connect(self._toggle)
        model.sketches.changed.connect(self._follow)

    def refresh(self) -> None:
        raise NotImplementedError

    def _toggle(self, is_open: bool) -> None:
        if is_open:
            self._model.sketches.show(self._title, None)
        else:
            self._model.sketches.withdraw(self._title)
        self.refresh()

    def _follow(self) -> None:
        sketches = self._model.sketches
        if sketches.owner != self._title:
            self.fold.heading.setChecked(False)
        else:
            self.summary.setText(sketches.shown.summary if sketches.shown else "Working…")

    def _say(self, text: str, stops: tuple[int, ...] = ()) -> None:
        self._model.sketches.show(self._title, Sketch([], (("muted", self._title),), stops, text))


def _strip(*parts: QWidget | None) -> QWidget:
    strip = QWidget()
    strip.setLayout(row(*parts))
    return strip


class StopsPanel(SketchFold):
    def __init__(self, model: Model) -> None:
        self.order, self.round_trip = Choice("Order of the stops"), QCheckBox("Round trip")
        self.order.addItems(["Best order", "As clicked"])
        self.undo, self.clear = QPushButton("Undo"), QPushButton("Clear")
        hint = label("Click the map to add stops. The tour starts at the first.", "muted")
        super().__init__(
            model, "Stops", hint, _strip(self.order, STRETCH, self.round_trip), _strip(self.undo, self.clear)
        )
        self._stops: list[int] = []
        self._drawn_for: object = None
        self.undo.clicked.connect(lambda: self._set(self._stops[:-1]))
        self.clear.clicked.connect(lambda: self._set([]))
        model.session.closing.connect(self._stops_go)
        model.session.tool_changed.connect(lambda: self.fold.heading.setChecked(model.session.tool == STOPS))
        model.session.stop_clicked.connect(lambda node: self._set([*self._stops, node][:MOST_STOPS]))
        model.race.results_changed.connect(self._follow_router)
        for signal in (self.order.activated, self.round_trip.toggled):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        session, router, stops = self._model.session, self._model.race.best_router, self._stops
        if self.fold.is_open or session.tool == STOPS:
            session.use_tool(STOPS if self.fold.is_open else "")
        for button in (self.undo, self.clear):
            button.setEnabled(bool(stops))
        if not self.fold.is_open:
            return
        if session.static_only:
            self._say(session.static_only, tuple(stops))
        elif session.atlas is None or router is None or len(stops) < 2:
            self._say(f"{counted(len(stops), 'stop')} so far.", tuple(stops))
        else:
            work = partial(
                tour_sketch,
                session.atlas,
                router,
                session.unit,
                stops,
                self.order.currentIndex() == 0,
                self.round_trip.isChecked(),
            )
            self._model.sketches.work_out(
                "Stops", work, Sketch([], (("alternative", "Tour"),), tuple(stops), "Working…")
            )

    def _set(self, stops: list[int]) -> None:
        self._stops = stops
        self.refresh()

    def _stops_go(self) -> None:
        self._stops = []

    def _follow_router(self) -> None:
        """New costs take the routers away for a moment."""
        wanted = self._model.race.best_router is None, self._model.session.static_only
        if wanted != self._drawn_for:
            self._drawn_for = wanted
            self.refresh()


class BandsPanel(SketchFold):
    def __init__(self, model: Model) -> None:
        self.limit = QDoubleSpinBox(minimum=0.01, maximum=1e15, decimals=2)
        pass_wheel_on(self.limit)
        self.limit.setAccessibleName("Cost limit")
        self.limit.setKeyboardTracking(False)
        self.limit.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.limit.setFixedWidth(130)
        super().__init__(model, "Within reach of A", _strip(label("Up to", wrap=False), STRETCH, self.limit))
        self._drawn_for: object = None
        self.limit.valueChanged.connect(self.refresh)
        for signal in (model.session.network_changed, model.session.metric_changed):
            signal.connect(self._suggest)
        model.race.results_changed.connect(self._follow_source)

    def refresh(self) -> None:
        session, router = self._model.session, self._model.race.best_router
        source = session.ends[SOURCE]
        if not self.fold.is_open:
            return
        if session.static_only or session.network is None or router is None or source is None:
            self._say(session.static_only or ("Click the map to set A." if source is None else "Working…"))
        else:
            limit = self.limit.value() * _SHOWN_IN[session.unit][1]
            work = partial(bands_sketch, contents_of(session.network), router, session.metric, source, limit)
            self._model.sketches.work_out(self._title, work, self._model.sketches.shown)

    def _follow_source(self) -> None:
        wanted = self._model.session.ends[SOURCE], self._model.race.best_router is None, self._model.session.static_only
        if wanted != self._drawn_for:
            self._drawn_for = wanted
            self.refresh()

    def _suggest(self) -> None:
        """A round number that takes in a fair part of the network."""
        session = self._model.session
        if session.atlas:
            suffix, size = _SHOWN_IN[session.unit]
            values = session.atlas.contents.metrics[session.metric].values
            across = (
                np.abs(values[:: len(values) // 5000 + 1]).mean() * session.atlas.network.node_count**0.5
                if len(values)
                else 1
            )
            self.limit.setSuffix(suffix)
            self.limit.setValue(float(f"{across / 2 / size:.1g}"))
