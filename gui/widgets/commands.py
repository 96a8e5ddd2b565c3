"""Everything that menus, buttons and keys can do, each defined once."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from ..state.model import Model
from ..state.playback import SPEEDS
from ..state.request import MAX_PANES
from ..theme import Look
from ..widgets import set_tip

_PAN = 120  # pixels
_NO_NETWORK, _NO_TRIP, _NO_RACE = "No network is open", "Click a source and a target first", "There is no race yet"


class Commands(QObject):
    def __init__(self, model: Model, look: Look, window: QWidget) -> None:
        super().__init__(window)
        self._model, self._look, self._window = model, look, window
        self._obstacles: dict[QAction, Callable[[], str | None]] = {}
        self._shown_obstacles: dict[QAction, str | None] = {}
        self._playing: bool | None = None
        self.all: list[QAction] = []
        session, race, playback, viewport = model.session, model.race, model.playback, model.viewport

        def needs_trip() -> str | None:
            return None if session.trip else _NO_TRIP

        def needs_race() -> str | None:
            return None if playback.ready else _NO_RACE

        add, on_map = self.add, partial(self.add, obstacle=self.needs_network)
        self.swap = add("&Swap source and target", session.swap, "S", icon="swap", obstacle=needs_trip)
        self.random = on_map("&Random trip", session.random_trip, "R", icon="random")

        self.fit_network = on_map("Fit &network", viewport.fit_network, "F", icon="fit-network")
        self.fit_route = add("Fit &route", viewport.fit_route, "Shift+F", icon="fit-route", obstacle=needs_trip)
        self.zoom_in = on_map("Zoom &in", partial(viewport.zoom, 1.6), "+", "=")
        self.zoom_out = on_map("Zoom &out", partial(viewport.zoom, 1 / 1.6), "-")
        for way, across, down in (("Left", 1, 0), ("Right", -1, 0), ("Up", 0, 1), ("Down", 0, -1)):
            on_map(f"Pan {way.lower()}", partial(viewport.pan, across * _PAN, down * _PAN, glide=True), f"Shift+{way}")

        self.add_pane = add(
            "&Add pane",
            race.add_pane,
            "Ctrl+T",
            icon="add",
            obstacle=lambda: None if len(race.specs) < MAX_PANES else f"{MAX_PANES} panes are the most",
        )
        self.close_pane = add(
            "&Close pane",
            lambda: race.remove_pane(race.selected),
            "Ctrl+W",
            obstacle=lambda: None if len(race.specs) > 1 else "The last pane stays",
        )
        for pane in range(MAX_PANES):
            add(f"Select pane {pane + 1}", partial(race.select, pane), str(pane + 1))

        in_race = partial(add, obstacle=needs_race)
        self.advance = in_race("&Move A along the route", race.advance, "M")
        self.play = in_race("&Play or pause", playback.toggle, "Space")
        self.to_start = in_race("Back to the s&tart", playback.to_start, "Home", icon="start")
        self.step_back = in_race("Step &back", playback.step_back, "Left", icon="back")
        self.step_forward = in_race("Step &forward", playback.step_forward, "Right", icon="forward")
        self.to_end = in_race("Skip to the &end", playback.to_end, "End", icon="end")
        self.slower = add("S&lower", partial(self._change_speed, -1), "[")
        self.faster = add("F&aster", partial(self._change_speed, 1), "]")

        for signal in (playback.moved, session.trip_changed, race.selection_changed, model.edits.changed):
            signal.connect(self._refresh)
        self._refresh()

    def needs_network(self) -> str | None:
        return None if self._model.session.atlas else _NO_NETWORK

    def add(
        self,
        text: str,
        run: Callable[[], object],
        *keys: str,
        icon: str = "",
        obstacle: Callable[[], str | None] | None = None,
    ) -> QAction:
        """`obstacle` says why the command cannot apply just now, or returns None."""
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
        self._explain(action, obstacle() if obstacle else None)
        return action

    def _explain(self, action: QAction, obstacle: str | None) -> None:
        self._shown_obstacles[action] = obstacle
        action.setEnabled(obstacle is None)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        set_tip(action, obstacle or action.iconText() + (f" ({keys})" if keys else ""))

    def _refresh(self) -> None:
        for action, find_obstacle in self._obstacles.items():
            obstacle = find_obstacle()
            if self._shown_obstacles[action] != obstacle:
                self._explain(action, obstacle)
        if self._playing != self._model.playback.playing:
            self._playing = self._model.playback.playing
            self._look.set_icon(self.play, "pause" if self._playing else "play", "on_accent")

    def _change_speed(self, by: int) -> None:
        playback = self._model.playback
        playback.set_speed(SPEEDS[min(max(SPEEDS.index(playback.speed) + by, 0), len(SPEEDS) - 1)])
