"""Choosing what the selected pane shows of its index."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider, QWidget

from ...engine.api.router import method_of
from ...engine.arrays import INFINITY
from ...engine.search.method import Insights
from ...engine.units import number
from ..state import overlays
from ..state.race import Race
from ..widgets import STRETCH, Choice, column, label, pass_wheel_on, row, show_text


class OverlayEditor(QWidget):
    def __init__(self, race: Race) -> None:
        super().__init__()
        self._race = race
        self.kind = Choice("Show", "What to draw of this algorithm's index")
        self.kind.setFixedWidth(140)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        pass_wheel_on(self.slider)
        self.slider.setAccessibleName("Level or threshold")
        self.value, self.caption = label(wrap=False), label(role="muted")
        self.setLayout(
            column(row(label("Show", wrap=False), STRETCH, self.kind), row(self.slider, self.value), self.caption)
        )
        self.kind.textActivated.connect(lambda kind: race.show_overlay(overlays.starting(kind, self._insights())))
        self.slider.valueChanged.connect(
            lambda setting: race.show_overlay(race.current.overlay._replace(setting=setting))
        )
        for signal in (race.selection_changed, race.results_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _insights(self) -> Insights:
        router = self._race.current.router
        return method_of(router).insights if router else Insights()

    def _refresh(self) -> None:
        pane, insights = self._race.current, self._insights()
        kinds, (kind, setting) = overlays.kinds_for(insights), pane.overlay
        self.setVisible(len(kinds) > 1)
        if kinds != [self.kind.itemText(place) for place in range(self.kind.count())]:
            self.kind.clear()
            self.kind.addItems(kinds)
        self.kind.setCurrentText(kind)
        steps, value, caption = 0, "", overlays.CAPTIONS.get(kind, "")
        if kind == overlays.CELLS and insights.cells:
            steps, value = len(insights.cells) - 1, f"level {setting + 1}"
        elif insights.heat and kind == insights.heat[0]:
            steps, caption, values = overlays.THRESHOLD_STEPS, overlays.HEAT_CAPTION, insights.heat[1]
            count = max(round(len(values) * overlays.share_shown(setting)), 1)
            least = int(np.partition(values, -count)[-count])
            scale = pane.replay.scale if pane.replay and kind == "Reach" else 1
            value = "unbounded" if least >= INFINITY else f"from {number(round(least / scale, 1))}"
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, steps)
            self.slider.setValue(setting)
        self.slider.setVisible(steps > 0)
        show_text(self.value, value if steps else "")
        show_text(self.caption, caption)
