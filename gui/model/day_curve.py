"""The trip's travel time against its departure, worked out only while it is wanted."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from ...engine import Network, Router
from ...engine.arrays import Array
from ...engine.clock import DAY, clock_text
from ...engine.network.ids import NodeId
from ...engine.workers import report
from .session import Session
from .tasks import Tasks

STEP_SECONDS = 900
_LANE = "day curve"


class DayCurve(QObject):
    changed = Signal()

    def __init__(self, session: Session, tasks: Tasks, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._session, self._tasks = session, tasks
        self._wanted = False
        self._question: object = None
        self.seconds: Array | None = None  # for a departure at each step of the day
        for signal in (session.trip_changed, session.costs_changed, session.metric_changed):
            signal.connect(self._find)

    def want(self, wanted: bool) -> None:
        self._wanted = wanted
        self._find()

    def _find(self) -> None:
        session, (depart, modes, _) = self._session, self._session.terms
        network, trip, day = session.network, session.trip, "".join(str(depart).rpartition("T")[:2])
        question = (network, session.metric, trip, day, modes) if self._wanted and depart else None
        if question != self._question:
            self._question = question
            self._tasks.drop(_LANE)
            self._show(None)
            if question and network and trip:
                work = partial(_over_the_day, network, session.metric, trip, day, modes)
                # The panes say what is wrong, if anything is.
                self._tasks.start(_LANE, "Departure chart", work, self._show, lambda _: None, cancellable=True)

    def _show(self, seconds: Array | None) -> None:
        self.seconds = seconds
        self.changed.emit()


def _over_the_day(network: Network, metric: str, trip: tuple[NodeId, NodeId], day: str, modes: str | None) -> Array:
    router, seconds = Router(network, metric=metric), []
    for clock in range(0, DAY, STEP_SECONDS):
        report("Trying departures", clock / DAY)
        seconds.append(router.route(*trip, depart=day + clock_text(clock), modes=modes).cost)
    return np.array(seconds)
