"""The user's jams and closures, with undo and redo."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ...engine import Network
from ...engine.api.network import contents_of
from ...engine.dynamic.changes import roads_in
from ...engine.export.changes import export_changes
from ...engine.formats.arc_tables import changes_from
from .atlas import Box
from .road_finder import Road, RoadFinder
from .session import Session
from .tasks import Tasks

EFFECTS = {"Close": math.inf, "Slow 2×": 2.0, "Slow 5×": 5.0, "Slow 20×": 20.0, "Restore": 1.0}
_MOST_STEPS = 200
_LANE = "edit"
Factors = dict[Road, float]


class Edits(QObject):
    changed = Signal()

    def __init__(self, session: Session, tasks: Tasks, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._session, self._tasks = session, tasks
        self._history: list[Factors] = [{}]
        self._now = 0
        self._finder: RoadFinder | None = None
        self._waiting: list[Callable[[Factors], Factors]] = []  # quick clicks all count, in their order
        self.effect = EFFECTS["Close"]
        session.closing.connect(self._stop)
        session.network_changed.connect(self._follow_network)

    @property
    def factors(self) -> Factors:
        return self._history[self._now]

    @property
    def can_undo(self) -> bool:
        return self._now > 0

    @property
    def can_redo(self) -> bool:
        return self._now < len(self._history) - 1

    def change_road(self, x: float, y: float, reach: float, route: list[int]) -> None:
        if self._finder:
            self._ask(partial(_with_effect, partial(self._finder.at, x, y, reach, route), self.effect))

    def change_area(self, box: Box) -> None:
        if self._finder:
            self._ask(partial(_with_effect, partial(self._finder.within, box), self.effect))

    def open(self, path: str) -> None:
        """In the place of the present ones, which Undo brings back."""
        if atlas := self._session.atlas:
            self._ask(lambda _: _read(atlas.network, path))

    def writer(self) -> Callable[[Path], list[str]]:
        return partial(export_changes, self.factors)

    def undo(self) -> None:
        self._go_to(self._now - self.can_undo)

    def redo(self) -> None:
        self._go_to(self._now + self.can_redo)

    def clear(self) -> None:
        self._stop()
        self._record({})

    def _ask(self, edit: Callable[[Factors], Factors]) -> None:
        self._waiting.append(edit)
        if not self._tasks.is_running(_LANE):
            self._carry_on()

    def _carry_on(self) -> None:
        def done(factors: Factors) -> None:
            self._record(factors)
            self._carry_on()

        def failed(error: Exception) -> None:
            self._session.refused.emit(str(error))
            self._carry_on()

        if self._waiting:
            self._tasks.start(_LANE, "Changing roads", partial(self._waiting.pop(0), self.factors), done, failed)

    def _record(self, factors: Factors) -> None:
        if factors is not self.factors and (factors or self.factors):
            self._history = [*self._history[: self._now + 1], factors][-_MOST_STEPS:]
            self._now = len(self._history) - 1
            self.changed.emit()

    def _go_to(self, step: int) -> None:
        self._stop()
        if step != self._now:
            self._now = step
            self.changed.emit()

    def _stop(self) -> None:
        self._waiting.clear()
        self._tasks.drop(_LANE)

    def _follow_network(self) -> None:
        session = self._session
        self._finder = RoadFinder(session.atlas) if session.atlas else None
        if not session.request.reopens:
            self._history, self._now = [{}], 0
            if session.request.changes:
                self.open(session.request.changes)
        self.changed.emit()


def _with_effect(find: Callable[[], list[Road]], effect: float, before: Factors) -> Factors:
    after = {road: factor for road, factor in (before | dict.fromkeys(find(), effect)).items() if factor != 1}
    return before if after == before else after


def _read(network: Network, path: str) -> Factors:
    return roads_in(contents_of(network), changes_from(path))
