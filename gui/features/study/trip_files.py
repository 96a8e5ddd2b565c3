"""The command that routes a file of trips, and draws how much each road is used."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ....engine.routing import Planner, QueryOptions
from ....engine.studies import TripFile, TripRun
from ....engine.support import number
from ....engine.support.arrays import Array
from ....engine.techniques import BASELINE
from ...model.model import Model
from ...model.tools import Highlight, Marking
from ...widgets import Commands, ask_for_file
from ..files.exporting import Exporting

_WIDTHS = 8


class TripFiles(QObject):
    routed = Signal()

    def __init__(self, model: Model, commands: Commands, exporting: Exporting, window: QWidget) -> None:
        super().__init__(window)
        self._model, self._exporting = model, exporting
        self.action = commands.add(
            "Route a file of &trips…",
            partial(ask_for_file, window, "A file of trips", "", self._ask_for_output),
            obstacle=lambda: None if model.race.best_planner else "No algorithm is ready yet",
        )

    def route(self, trips: Path, output: Path) -> None:
        model, map_data = self._model, self._model.race.map_data

        def done(run: TripRun) -> None:
            said = [f"Wrote {output}.", run.summary(), *list(run.notes)[:3]]
            if model.race.map_data is map_data and run.usage is not None:
                model.tools.show(self, _usage(run.usage))
                said.append("Esc clears the usage from the map.")
            model.messages.news(" ".join(said))
            self.routed.emit()

        if planner := model.race.best_planner:
            work = partial(_route, planner, model.race.options, trips, output)
            model.tasks.start(self, "Trips", work, done, cancellable=True)

    def _ask_for_output(self, trips: str) -> None:
        name = f"{Path(trips).stem}-routed.csv"
        self._exporting.ask_for_path("the trips with their costs", name, partial(self.route, Path(trips)))


def _route(planner: Planner, options: QueryOptions, trips: Path, output: Path) -> TripRun:
    file = TripFile(trips, planner.network, options)
    # Usage is drawn by arc, and a file's mode rules may bring in arcs that the map does not have.
    with_usage = file.network is planner.network
    run = TripRun(
        Planner(file.network, BASELINE, planner.metric) if file.has_journeys else planner, file, with_usage=with_usage
    )
    run.write(output)
    return run


def _usage(trips_by_arc: Array) -> Highlight:
    """Width grows with the square root of the trips, so that lightly used roads still show."""
    most = float(trips_by_arc.max(initial=0))
    widths = np.ceil(np.sqrt(trips_by_arc / (most or 1)) * _WIDTHS)
    markings = [
        Marking(np.flatnonzero(widths == each).astype(np.uint32), "alternative", 0.3 * each, cased=False)
        for each in range(1, _WIDTHS + 1)
    ]
    return Highlight(markings, (("alternative", f"Usage: widest is {number(most)} trips"),))
