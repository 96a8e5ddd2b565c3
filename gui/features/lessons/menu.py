"""Starting a lesson."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction

from ...model.model import Model
from ...widgets.commands import Commands
from .catalog import LESSONS, Lesson


def lesson_commands(model: Model, commands: Commands, arrange: Callable[[Lesson], None]) -> list[QAction]:
    """`arrange` sets the window up for a lesson whose scenario has just opened."""

    def begin(lesson: Lesson) -> None:
        model.viewport.close_in_on_first_trip()
        model.messages.news(lesson.text)
        arrange(lesson)

    return [
        commands.add(title, partial(model.open, lesson.scenario, partial(begin, lesson)))
        for title, lesson in LESSONS.items()
    ]
