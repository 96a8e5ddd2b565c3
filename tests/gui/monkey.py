"""A user who does things at random, and what must be true whenever the window comes to rest."""

import math
from functools import partial

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QMenu,
    QSlider,
    QWidget,
)

from wayfront.engine import Router, load
from wayfront.engine.specs import Spec
from wayfront.gui.state.lessons import LESSONS
from wayfront.gui.state.request import Request

NEVER = {"Quit", "Download a place", "Coquimbo and La Serena", *LESSONS}  # ends the run, leaves the machine, or is slow
RULES = ["w+", "c+", "w*b+w*", "k*w*", "(w", "", "c{40}"]
PLACES = ["1", "s", "36", "Mannerheimintie", "0, 0", "no such place", ""]


class Monkey:
    def __init__(self, user, chance, networks, files, algorithms):
        self.user, self.window, self.chance = user, user.window, chance
        self.networks, self.files, self.algorithms = networks, files, algorithms
        self.routes_checked = 0

    def act(self):
        weights = {
            self.open: 2,
            self.choose_algorithm: 4,
            self.command: 20,
            self.work_a_control: 35,
            self.click_the_map: 14,
            self.drag_on_the_map: 10,
            self.type: 4,
            self.scrub: 5,
            self.change_the_trip: 5,
            self.resize: 1,
        }
        self.chance.choices(list(weights), weights.values())[0]()
        self.answer_dialogs()
        self.user.qtbot.wait(self.chance.choice([0, 1, 1, 5, 25]))

    def open(self):
        path, more = self.chance.choice(self.networks)
        self.window.opening.open(Request(str(path), **more))

    def choose_algorithm(self):
        race = self.user.race
        race.choose(self.chance.randrange(len(race.specs)), Spec.parse(self.chance.choice(self.algorithms)))

    def command(self):
        actions = [each for each in self.window.commands.all if each.isEnabled() and each.iconText() not in NEVER]
        self.chance.choice(actions).trigger()

    def change_the_trip(self):
        self.window.tabs.setCurrentIndex(0)
        self.window.commands.random.trigger()

    def work_a_control(self):
        kinds = QAbstractButton, QComboBox, QSlider, QAbstractSpinBox
        # Each other queue is another kernel to compile.
        queue = self.window.sidebar.algorithm.editors.get("queue")
        control = self.chance.choice(
            [
                each
                for each in self.window.centralWidget().findChildren(QWidget)
                if isinstance(each, kinds) and each.isVisible() and each.isEnabled()
                if not (queue and queue.isAncestorOf(each))
            ]
        )
        if isinstance(control, QAbstractButton):
            control.click()
        elif isinstance(control, QSlider):
            control.setValue(self.chance.randint(control.minimum(), control.maximum()))
        else:
            self.user.qtbot.keyClick(control, self.chance.choice([Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Down]))

    def click_the_map(self):
        pane = self.chance.choice(self.window.grid.panes)
        self.user.click(pane, self.somewhere(pane))

    def drag_on_the_map(self):
        pane = self.chance.choice(self.window.grid.panes)
        marker = pane.gestures.marker_position(self.chance.randrange(2))
        start = marker.toPoint() if marker is not None and self.chance.random() < 0.5 else self.somewhere(pane)
        self.user.drag(pane, start, self.somewhere(pane))

    def type(self):
        sidebar = self.window.sidebar
        field, texts = self.chance.choice(
            [(sidebar.transport.rule, RULES), *((f, PLACES) for f in sidebar.trip.fields)]
        )
        field.selectAll()
        self.user.qtbot.keyClicks(field, self.chance.choice(texts))
        self.user.qtbot.keyClick(field, Qt.Key.Key_Return)

    def scrub(self):
        slider = self.window.timeline.findChild(QSlider)
        self.user.drag(slider, self.somewhere(slider), self.somewhere(slider))

    def resize(self):
        self.window.resize(self.chance.randint(1000, 1400), self.chance.randint(600, 800))

    def somewhere(self, widget):
        return QPoint(self.chance.randint(1, widget.width()), self.chance.randint(1, widget.height()))

    def answer_dialogs(self):
        for shown in QApplication.topLevelWidgets():
            if shown.isVisible() and isinstance(shown, QDialog | QMenu):
                answer = None
                if isinstance(shown, QFileDialog) and shown.acceptMode() == QFileDialog.AcceptMode.AcceptOpen:
                    answer = partial(shown.fileSelected.emit, str(self.chance.choice(self.files)))
                elif isinstance(shown, QFileDialog) and shown.defaultSuffix() != "gif":
                    path = self.files[0].parent / f"saved.{shown.defaultSuffix()}"
                    answer = partial(shown.fileSelected.emit, str(path))
                if answer:
                    answer()
                shown.close()

    def check_at_rest(self):
        """Every pane answers the question that is on show, as a network read afresh does."""
        user, model, session = self.user, self.user.model, self.user.session
        user.wait()
        self.answer_dialogs()
        if session.trip is None:
            assert not any(pane.replay for pane in user.race.panes)
            return
        assert user.race.complete
        if panes := [pane for pane in user.race.panes if pane.replay]:
            request, terms = session.request, model.conditions.terms
            wide = {"all_modes": True} if session.atlas.contents.modes is not None else {}
            times = model.conditions.times.name or None
            network = load(request.network, gtfs=request.gtfs, travel_times=times, **request.choices | wide)
            router = Router(network.with_changes(model.edits.factors), metric=session.metric)
            best = router.route(*session.trip, depart=terms.depart, modes=terms.modes).cost
            for pane in panes:
                route = pane.replay.route
                assert route.nodes[:1] + route.nodes[-1:] in ([], list(session.trip))
                assert route.cost == pytest.approx(best) or (not pane.spec.exact and best < route.cost <= math.inf)
                self.routes_checked += 1
        drawn = [imprint and imprint.replay for imprint in self.window.grid.renderer.imprints]
        assert drawn == [pane.replay for pane in user.race.panes]
