"""Everything that menus, buttons and keys can do is a command, defined once."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from .basics import set_tip
from .theme import Look

Obstacle = Callable[[], str | None]  # says why a command cannot apply just now, or returns None


class Commands:
    def __init__(self, look: Look, window: QWidget) -> None:
        self._look, self._window = look, window
        self._obstacles: dict[QAction, Obstacle] = {}
        self.all: list[QAction] = []

    def add(
        self, text: str, run: Callable[[], object], *keys: str, icon: str = "", obstacle: Obstacle | None = None
    ) -> QAction:
        action = QAction(text, self._window)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.triggered.connect(lambda: run())
        action.setIconVisibleInMenu(False)
        if icon:
            self._look.set_icon(action, icon)
        self._window.addAction(action)
        self.all.append(action)
        if obstacle:
            self._obstacles[action] = obstacle
        _explain(action, obstacle() if obstacle else None)
        return action

    def obstacles(self) -> list[str | None]:
        return [find() for find in self._obstacles.values()]

    def refresh(self) -> None:
        for action, find in self._obstacles.items():
            _explain(action, find())


def _explain(action: QAction, obstacle: str | None) -> None:
    action.setEnabled(obstacle is None)
    keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    set_tip(action, obstacle or action.iconText() + (f" ({keys})" if keys else ""))


def fill_menu(menu: QMenu, *entries: QAction | QMenu | None) -> QMenu:
    """None is a separator."""
    menu.setToolTipsVisible(True)
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, QMenu):
            menu.addMenu(entry)
        else:
            menu.addAction(entry)
    return menu
