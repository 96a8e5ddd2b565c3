"""The commands that route a file of trips, and that save the panes as a picture."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFormLayout, QSpinBox, QWidget

from ...engine import Router
from ...engine.studies.many_trips import TripRun
from ...engine.studies.trip_files import TripFile
from ..map.renderer import Renderer
from ..panels.commands import Commands
from ..panels.exporting import Exporting
from ..panels.forms import FormDialog
from ..panels.opening import ask_for_file
from ..pictures import LARGEST, SMALLEST, Subject, save_picture
from ..state.model import Model
from ..state.outings import usage_sketch
from ..widgets import add_field

_USAGE = "Road usage"


class SizeDialog(FormDialog):
    def __init__(self, parent: QWidget, width: int, height: int) -> None:
        super().__init__(parent, "Size of the picture", "Save as…")
        self.sides = [
            QSpinBox(minimum=SMALLEST, maximum=LARGEST, value=value, suffix=" pixels") for value in (width, height)
        ]
        form = QFormLayout()
        for name, box in zip(("Width", "Height"), self.sides, strict=True):
            add_field(form, name, box)
        self.lay_out(form, width=320)


class Takeaways(QObject):
    trips_routed = Signal(str)

    def __init__(
        self, model: Model, commands: Commands, exporting: Exporting, renderer: Renderer, window: QWidget
    ) -> None:
        super().__init__(window)
        self._model, self._exporting, self._renderer, self._window = model, exporting, renderer, window
        self.route_trips = commands.add("Route a file of &trips…", self._ask_for_trips, obstacle=self._no_router)
        self.entries = [
            commands.add(
                "Save a &picture…",
                partial(self._ask_for_size, "race.png", 2400, 1350),
                "Ctrl+P",
                obstacle=self._no_race,
            ),
            commands.add(
                "Save an &animation…", partial(self._ask_for_size, "race.gif", 1200, 600), obstacle=self._no_race
            ),
            self.route_trips,
        ]

    def _no_race(self) -> str | None:
        return None if self._model.playback.ready else "There is no race yet"

    def _no_router(self) -> str | None:
        return None if self._model.race.best_router else "No algorithm is ready yet"

    def _ask_for_size(self, name: str, width: int, height: int) -> None:
        model, ground = self._model, self._renderer.ground
        if ground is None:
            return
        panes = [pane for pane in model.race.panes if pane.replay]
        selected = panes.index(model.race.current) if model.race.current in panes else 0
        subject = Subject(
            ground.scene,
            model.session.metric,
            list(map(replace, panes)),
            list(map(model.playback.step_of, panes)),
            selected,
        )
        dialog = SizeDialog(self._window, width, height)

        def ask_where() -> None:
            across, down = (box.value() for box in dialog.sides)
            self._exporting.ask_where("picture", name, partial(save_picture, subject, across, down))

        dialog.accepted.connect(ask_where)
        dialog.open()

    def _ask_for_trips(self) -> None:
        ask_for_file(self._window, "A file of trips", "", self._ask_for_output)

    def _ask_for_output(self, trips: str) -> None:
        self._exporting.ask_for_path(
            "the trips with their costs", f"{Path(trips).stem}-routed.csv", partial(self.route_file, Path(trips))
        )

    def route_file(self, trips: Path, output: Path) -> None:
        session, router = self._model.session, self._model.race.best_router
        atlas, network, terms, metric = session.atlas, session.network, session.terms, session.metric
        if network is None or router is None:
            return

        def work() -> TripRun:
            file = TripFile(trips, network, terms)
            # Usage is drawn by arc, and a file's mode rules may bring in arcs that the map does not have.
            run = TripRun(
                Router(file.network, metric=metric) if file.has_journeys else router,
                file,
                with_usage=file.network is network,
            )
            run.write(output)
            return run

        def done(run: TripRun) -> None:
            if self._model.session.atlas is atlas and run.usage is not None:
                self._model.sketches.show(_USAGE, usage_sketch(run.usage))
            hint = ["Esc clears the usage from the map."] * (run.usage is not None)
            self.trips_routed.emit(" ".join([f"Wrote {output}.", run.summary(), *list(run.notes)[:3], *hint]))

        self._model.tasks.start("trips", "Trips", work, done, cancellable=True)
