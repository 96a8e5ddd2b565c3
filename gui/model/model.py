"""All the window's state, wired together."""

from collections.abc import Iterable

from PySide6.QtCore import QObject

from ...engine.specs import Spec
from .conditions import Conditions
from .day_curve import DayCurve
from .detours import Detours
from .edits import Edits
from .playback import Playback
from .race import Race
from .session import Session
from .sketches import Sketches
from .study import Study
from .tasks import Tasks
from .viewport import Viewport


class Model(QObject):
    def __init__(self, specs: Iterable[Spec], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tasks = Tasks(self)
        self.session = Session(self.tasks, self)
        self.edits = Edits(self.session, self.tasks, self)
        self.conditions = Conditions(self.session, self.edits, self.tasks, self)
        self.day_curve = DayCurve(self.session, self.tasks, self)
        self.race = Race(self.session, self.tasks, specs, self)
        self.playback = Playback(self.race, self)
        self.sketches = Sketches(self.session, self.tasks, self)
        self.detours = Detours(self.session, self.tasks, self.sketches, self)
        self.study = Study(self.session, self.conditions, self.race, self.tasks, self)
        self.viewport = Viewport(self.session, self.race, self)

    def close(self) -> None:
        self.playback.to_end()
        self.study.stop()
        self.tasks.close()
