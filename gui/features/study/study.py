"""The comparison that is running, or that last ran."""

from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from ...engine import WayfrontError
from ...engine.errors import CancelledError
from ...engine.studies.comparison import Comparison, Plan
from .conditions import Conditions
from .race import Race
from .session import Session
from .tasks import Tasks

_LANE = "study"


class Study(QObject):
    changed = Signal()
    trip_opened = Signal()

    def __init__(
        self, session: Session, conditions: Conditions, race: Race, tasks: Tasks, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self._session, self._race, self._tasks = session, race, tasks
        self._conditions = conditions
        self.comparison: Comparison | None = None
        self.problem = ""
        self._ticks = QTimer(self, interval=400)
        self._ticks.timeout.connect(self.changed)
        session.closing.connect(self._forget)
        session.costs_changed.connect(self._forget)

    @property
    def running(self) -> bool:
        return self._ticks.isActive()

    def start(self, plan: Plan) -> None:
        if network := self._session.network:
            self.comparison, self.problem = Comparison(network, replace(plan, terms=self._session.terms)), ""
            self._race.stop_timing()
            self._tasks.start(_LANE, "Study", self.comparison.run, lambda _: self.stop(), self._fail, cancellable=True)
            self._ticks.start()
            self.changed.emit()

    def stop(self) -> None:
        self._tasks.drop(_LANE)
        self._ticks.stop()
        self.changed.emit()

    def open_trip(self, trip: int, entrant: int) -> None:
        """Race one of the study's trips: Dijkstra against the entrant whose point was picked."""
        assert self.comparison
        trips, atlas = self.comparison.trips, self._session.atlas
        if atlas is None or trips.network.arc_count != atlas.network.arc_count:
            self._session.refused.emit(
                "That trip has a mode rule. Choose one under Transport and modes, and run the study again."
            )
            return
        source, target = trips.ends[trip].tolist()
        self._conditions.take(trips.terms[trip])
        chosen = self.comparison.entrants[entrant]
        self._session.set_metric(self.comparison.plan.metric)
        self._race.set_panes(dict.fromkeys([(chosen.yardstick or chosen).spec, chosen.spec]))
        self._session.set_ends((source, target))
        self._session.trip_placed.emit()
        self.trip_opened.emit()
        if chosen.normalised:
            self._session.refused.emit(
                "That point is from the normalised network. Use File > Normalise costs to see the same race."
            )

    def _fail(self, error: WayfrontError) -> None:
        self.problem = "" if isinstance(error, CancelledError) else str(error)
        self.stop()

    def _forget(self) -> None:
        self.comparison, self.problem = None, ""
        self.stop()
