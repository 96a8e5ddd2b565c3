"""Roads that are marked on the selected pane: alternatives, a tour, bands of cost, or usage."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from ...engine import WayfrontError
from ...engine.arrays import Array
from .session import Session
from .tasks import Tasks


class Marking(NamedTuple):
    arcs: Array
    colour: str  # a theme's colour by name, or "band0" and up
    boldness: float
    cased: bool = True


@dataclass(frozen=True, eq=False)
class Sketch:
    markings: list[Marking]
    key: tuple[tuple[str, str], ...] = ()  # colours and what they mean; a sketch with a key replaces the search
    stops: tuple[int, ...] = ()  # nodes to number
    summary: str = ""


class Sketches(QObject):
    """One sketch shows at a time: that of the owner who last asked."""

    changed = Signal()

    def __init__(self, session: Session, tasks: Tasks, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._tasks = tasks
        self.owner = ""
        self.shown: Sketch | None = None
        session.closing.connect(lambda: self.withdraw(self.owner))

    def show(self, owner: str, sketch: Sketch | None) -> None:
        self._tasks.drop("sketch")
        self.owner, self.shown = owner, sketch
        self.changed.emit()

    def work_out(self, owner: str, work: Callable[[], Sketch], meanwhile: Sketch | None = None) -> None:
        def failed(error: WayfrontError) -> None:
            self.show(owner, Sketch([], summary=str(error)))

        self.show(owner, meanwhile)
        self._tasks.start("sketch", owner, work, lambda sketch: self.show(owner, sketch), failed, cancellable=True)

    def withdraw(self, owner: str) -> None:
        if owner == self.owner:
            self.show("", None)
