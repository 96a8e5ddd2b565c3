"""The trip's travel time against its departure, worked out only while it shows. A click sets the departure."""

import datetime

import numpy as np

from ....engine.routing import End, Planner, QueryOptions, RoadNetwork
from ....engine.studies import Axis, Chart, Series
from ....engine.support import DAY, Departure, clock_text, duration, report
from ....engine.support.arrays import Array
from ....engine.techniques import BASELINE
from ...model.conditions import depart_text
from ...model.derived import Derived
from ...model.model import Model
from ...widgets import Look, Plot, set_tip

_TITLE = "Minutes of travel, by hour"
_STEP_SECONDS = 900
_DEPARTURES = np.arange(0, DAY, _STEP_SECONDS)
_HOURS = Axis("", ticks=tuple((hour, str(hour)) for hour in range(25)), span=(0, 24))
_MOST_OVER_LEAST = 4  # a night's wait would flatten the rest


class DayChart(Plot):
    def __init__(self, model: Model, look: Look) -> None:
        super().__init__(look, _TITLE, scrubs=True)
        self._model, self._wanted = model, False
        # The panes say what is wrong, if anything is.
        self.seconds: Derived[Array] = Derived(model.tasks, "Departure chart", self._refresh, cancellable=True)
        self.read_out = self._describe
        self.setFixedHeight(112)
        set_tip(self.title, f"A departure every {_STEP_SECONDS // 60} minutes. Click to leave then; Ctrl+wheel zooms.")
        model.watch(lambda: (model.race.network, model.race.metric, model.race.trip, model.race.options), self._refresh)

    def want(self, wanted: bool) -> None:
        self._wanted = wanted
        self._refresh()

    def _refresh(self) -> None:
        race = self._model.race
        if not self._wanted or race.options.depart is None:
            self.seconds.clear()
            return
        departure = Departure.of(race.options.depart)
        if race.network and race.trip:
            self.seconds.want(_over_the_day, race.network, race.metric, race.trip, departure.date, race.options.modes)
        else:
            self.seconds.clear()
        seconds, title, series, top = self.seconds.value, _TITLE, [], 1.0
        if seconds is None:
            title += "…"
        elif np.isfinite(seconds).any():
            top = max(min(seconds[np.isfinite(seconds)].max(), _MOST_OVER_LEAST * seconds.min()) / 60, 1)
            series.append(
                Series("Travel", _DEPARTURES / 3600, np.minimum(seconds / 60, 2 * top), "accent", line="solid")
            )
        else:
            title = "No route at any time"
        now = Series(
            "", np.full(2, departure.seconds / 3600), np.array([0, 2 * top]), "muted", line="solid", line_width=1
        )
        self.show_chart(Chart(title, _HOURS, Axis("", span=(0, 1.08 * top)), [*series, now]))

    def _describe(self, series: Series, step: int) -> str:
        seconds = np.inf if self.seconds.value is None else self.seconds.value[step]
        return f"{clock_text(_DEPARTURES[step])[:5]}  {duration(seconds) if seconds < np.inf else 'no route'}"


def _over_the_day(
    network: RoadNetwork, metric: str, trip: tuple[End, End], date: datetime.date | None, modes: str | None
) -> Array:
    planner, seconds = Planner(network, BASELINE, metric), []
    for clock in _DEPARTURES.tolist():
        report("Trying departures", clock / DAY)
        seconds.append(planner.answer(*trip, QueryOptions(depart_text(clock, date), modes)).cost)
    return np.array(seconds, float)
