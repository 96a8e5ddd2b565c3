"""Alternative routes for the current trip, worked out only while they are wanted."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from ...engine import WayfrontError
from ...engine.api.alternatives import Alternative, alternatives
from .session import Session
from .sketches import Marking, Sketch, Sketches
from .tasks import Tasks

_LANE = OWNER = "Alternatives"


class Detours(QObject):
    changed = Signal()

    def __init__(self, session: Session, tasks: Tasks, sketches: Sketches, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._session, self._tasks, self._sketches = session, tasks, sketches
        self._count = 0
        self.routes: list[Alternative] | None = None  # None while there is no answer
        self.picked = 0
        self.problem = ""
        self.changed.connect(self._sketch)
        session.closing.connect(self._forget)
        session.trip_changed.connect(self._find)
        session.costs_changed.connect(self._find)
        session.metric_changed.connect(self._find)

    def want(self, count: int) -> None:
        """Keep this many shortest routes up to date; 0 for none."""
        self._count = count
        self._find()

    def pick(self, place: int) -> None:
        if self.routes and 0 <= place < len(self.routes) and place != self.picked:
            self.picked = place
            self.changed.emit()

    def _sketch(self) -> None:
        if not self._count:
            self._sketches.withdraw(OWNER)
            return
        arcs = [np.array(each.arcs, np.uint32) for each in self.routes or []]
        markings = (
            [Marking(np.concatenate(arcs), "muted", 0.55), Marking(arcs[self.picked], "alternative", 1.1)]
            if arcs
            else []
        )
        self._sketches.show(OWNER, Sketch(markings))

    def _forget(self) -> None:
        self._tasks.drop(_LANE)
        self._show(None)

    def _find(self) -> None:
        session = self._session
        self._forget()
        if self._count and session.static_only:
            self._show(None, session.static_only)
        elif self._count and session.network and session.trip:
            work = partial(alternatives, session.network, *session.trip, count=self._count, metric=session.metric)
            self._tasks.start(_LANE, "Alternatives", work, self._show, self._fail, cancellable=True)

    def _show(self, routes: list[Alternative] | None, problem: str = "") -> None:
        self.routes, self.problem = routes, problem
        self.picked = min(1, len(routes or [0]) - 1)
        self.changed.emit()

    def _fail(self, error: WayfrontError) -> None:
        self._show(None, str(error))
