"""The menu bar."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu

from ..state.lessons import LESSONS
from ..state.model import Model
from ..state.request import Request
from ..theme import THEMES, Look
from . import dialogs
from .commands import Commands
from .trip import TripPanel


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


def add_menus(
    window: QMainWindow,
    model: Model,
    look: Look,
    do: Commands,
    files: list[QAction | QMenu | None],
    trip: TripPanel,
    edits: list[QAction],
    maps_only: QAction,
    open_network: Callable[[Request], None],
) -> None:
    bar, playback = window.menuBar(), model.playback
    fill_menu(bar.addMenu("&File"), *files, None, do.add("&Quit", window.close, "Ctrl+Q"))

    themes = QActionGroup(window)
    for name in THEMES:
        action = themes.addAction(do.add(f"&{name.capitalize()} theme", partial(look.use, name)))
        action.setCheckable(True)
        action.setChecked(name == look.theme.name)
    parts = do.add("Colour connected &parts", model.viewport.toggle_parts, "P", obstacle=do.needs_network)
    parts.setCheckable(True)
    zooming = do.fit_network, do.fit_route, do.zoom_in, do.zoom_out
    fill_menu(
        bar.addMenu("&View"),
        *zooming,
        None,
        parts,
        maps_only,
        None,
        do.add_pane,
        do.close_pane,
        None,
        *themes.actions(),
    )

    type_source = do.add("Type the s&ource", trip.fields[0].begin_typing, "A", obstacle=do.needs_network)
    type_target = do.add("Type the &target", trip.fields[1].begin_typing, "B", obstacle=do.needs_network)
    fill_menu(bar.addMenu("&Route"), type_source, type_target, do.swap, do.random, do.advance, None, *edits)

    even = do.add("E&ven pace", lambda: playback.set_mode(by_time=playback.by_time, even=not playback.even))
    even.setCheckable(True)
    even.setChecked(playback.even)
    even.setToolTip("Run the clock at one speed, instead of starting slowly and speeding up")
    moves = do.play, do.step_back, do.step_forward, do.to_start, do.to_end
    fill_menu(bar.addMenu("&Playback"), *moves, None, do.slower, do.faster, even)

    lessons = (do.add(title, partial(open_network, request)) for title, request in LESSONS.items())
    fill_menu(bar.addMenu("&Lessons"), *lessons)

    keys = do.add("&Keyboard and mouse", lambda: dialogs.show_keys(window, do.all), "F1")
    fill_menu(bar.addMenu("&Help"), keys, do.add("&About Wayfront", partial(dialogs.show_about, window)))
