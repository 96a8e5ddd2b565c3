"""The lessons of assets/lessons.toml, and the commands that start them."""

import tomllib
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtGui import QAction

from ....assets import FOLDER
from ....engine.techniques import Spec
from ...model.model import Model
from ...model.scenario import Scenario
from ...widgets import Commands, Fold
from ..race.streets_panel import StreetsPanel
from ..traffic.jams_panel import JamsPanel
from ..traffic.time_panel import TimePanel

_FOLDS = {"": None, "jams": JamsPanel, "streets": StreetsPanel, "time": TimePanel}


class Lesson(NamedTuple):
    scenario: Scenario
    text: str
    fold: type[Fold] | None  # the one to open
    shows_bans: bool


def _lesson(text: str, algorithms: list[str], fold: str = "", *, shows_bans: bool = False, **asked: Any) -> Lesson:
    return Lesson(Scenario.of(specs=map(Spec.parse, algorithms), **asked), text, _FOLDS[fold], shows_bans)


LESSONS = {
    title: _lesson(**keys) for title, keys in tomllib.loads((FOLDER / "lessons.toml").read_text("utf-8")).items()
}


def lesson_commands(model: Model, commands: Commands, arrange: Callable[[Lesson], None]) -> list[QAction]:
    """`arrange` sets the window up for a lesson whose scenario has just opened."""

    def begin(lesson: Lesson) -> None:
        if lesson.shows_bans:  # their arrows show only from close by
            model.viewport.close_in_on_first_route()
        else:
            model.viewport.close_in_on_first_trip()
        model.viewport.show_bans(lesson.shows_bans)
        model.messages.news(lesson.text)
        arrange(lesson)

    return [
        commands.add(title, partial(model.open, each.scenario, partial(begin, each))) for title, each in LESSONS.items()
    ]
