"""Jams, the time of day, and transport, as a user works them."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from tests.gui.test_files import command, dialog
from tests.gui.test_race import shows
from wayfront.engine import Router, load

CONTROL = Qt.KeyboardModifier.ControlModifier
NO_KEYS = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
TRIP = {"source": "@-29.9655,-71.3325", "target": "@-29.9027,-71.2480"}


def costs(user):
    user.wait()
    return [pane.replay.route.cost for pane in user.race.panes]


def pick(user, choice, text):
    choice.setCurrentIndex(choice.findText(text))
    choice.activated.emit(choice.currentIndex())
    user.wait()


def answer(user, path):
    asking = dialog(user, QFileDialog)
    asking.fileSelected.emit(str(path))
    asking.close()
    user.wait()


@pytest.fixture
def jammer(launch, town):
    """The trip runs along the town's bottom edge, and clicks close roads."""
    user = launch(town, "dijkstra ch cch", source="1", target="6")
    user.click(user.window.sidebar.jams.fold.heading)
    pick(user, user.window.sidebar.jams.effect, "Close")
    command(user, "Fit network").trigger()
    user.qtbot.wait(400)
    return user


def close_the_third_road(user):
    user.click(user.pane, (user.spot(2) + user.spot(3)) / 2)


def test_closing_a_road_reroutes_every_pane_and_can_be_undone(jammer, town):
    user, file, colour = jammer, town.read_bytes(), jammer.window.look.theme.closed
    assert (costs(user), shows(user.picture(), colour)) == ([50] * 3, 0)
    close_the_third_road(user)
    assert costs(user) == [70] * 3
    assert shows(user.picture(), colour) > 50
    user.press(Qt.Key.Key_Z, CONTROL)
    assert costs(user) == [50] * 3
    user.press(Qt.Key.Key_Y, CONTROL)
    assert costs(user) == [70] * 3
    command(user, "Clear the changes").trigger()
    assert (costs(user), town.read_bytes()) == ([50] * 3, file)


def test_no_pane_keeps_an_answer_from_before_a_change(jammer):
    seen = []
    jammer.race.results_changed.connect(
        lambda: seen.extend((pane.outdated, pane.replay and pane.replay.route.cost) for pane in jammer.race.panes)
    )
    close_the_third_road(jammer)
    jammer.wait()
    assert set(seen) == {(True, None), (False, None), (False, 70)}


def test_an_area_is_slowed(jammer):
    pick(jammer, jammer.window.sidebar.jams.effect, "Slow 2×")
    pick(jammer, jammer.window.sidebar.jams.shape, "an area")
    jammer.drag(jammer.pane, jammer.spot(5) + QPoint(16, 16), jammer.spot(30) - QPoint(16, 16))
    assert costs(jammer) == [100] * 3


def test_changes_are_saved_and_opened_and_a_bad_file_loses_none(jammer, tmp_path):
    user, path = jammer, tmp_path / "jams.csv"
    close_the_third_road(user)
    user.wait()
    command(user, "Save changes…").trigger()
    answer(user, path)
    assert sorted(path.read_text("utf-8-sig").split()) == ["3,4,closed", "4,3,closed", "from,to,factor"]
    path.write_text("from,to,factor\n1,2,1.5\n1,36,2\n")
    command(user, "Open changes…").trigger()
    answer(user, path)
    assert ("jams.csv, line 3" in user.window.banner.words.text(), costs(user)) == (True, [70] * 3)
    path.write_text("from,to,factor\n1,2,1.5\n")
    command(user, "Open changes…").trigger()
    answer(user, path)
    assert costs(user) == [55] * 3


def test_dstar_lite_shows_only_what_it_redoes(launch):
    user = launch(None, "astar dstar-lite", **TRIP)
    first = user.race.panes[1].replay
    user.press(Qt.Key.Key_M)
    afresh, repaired = costs(user)
    assert repaired == pytest.approx(afresh) and repaired < first.route.cost
    assert user.race.panes[1].replay.steps < first.steps / 20


def test_the_departure_slider_reroutes_and_the_chart_agrees(launch):
    user = launch(None, "dijkstra alt", **TRIP)
    panel, free = user.window.sidebar.time, costs(user)[0]
    user.click(panel.fold.heading)
    pick(user, panel.times, "Synthetic rush hour")
    assert "synthetic" in panel.remark.text()
    peak = Router(load(travel_times="rush-hour")).route(*user.session.trip, depart="08:00").cost
    assert costs(user) == pytest.approx([peak] * 2) and peak > 1.3 * free
    congested = user.picture()
    panel.slider.setValue(36)
    assert (costs(user), panel.clock.text()) == (pytest.approx([free] * 2), "03:00")
    assert np.mean(congested != user.picture()) > 0.01
    assert user.model.day_curve.seconds[[12, 32]] == pytest.approx([free, peak])


def test_a_lesson_opens_its_own_fold_and_the_wheel_changes_nothing_there(launch):
    user = launch("teaching", "dijkstra")
    sidebar = user.window.sidebar
    user.click(sidebar.jams.fold.heading)
    command(user, "Rush hour").trigger()
    user.wait()
    assert (sidebar.jams.fold.is_open, sidebar.time.fold.is_open, user.session.tool) == (False, True, "")
    for control in (sidebar.time.slider, sidebar.time.clock, sidebar.time.times):
        spot, turn = QPointF(5, 5), QPoint(0, -120)
        QApplication.sendEvent(control, QWheelEvent(spot, spot, turn, turn, *NO_KEYS, Qt.NoScrollPhase, False))
    assert (user.session.terms.depart, sidebar.time.times.currentData()) == ("08:00:00", "rush-hour")


def test_a_technique_that_takes_no_departure_says_so(launch):
    user = launch("helsinki", "dijkstra ch", travel_times="rush-hour", depart="8:00")
    assert user.race.panes[1].replay is None
    assert "cannot take a departure" in user.window.grid.panes[1].notice.words.text()


def test_a_journey_by_bus_is_listed_and_drawn_by_mode(launch):
    user = launch(None, "dijkstra", **TRIP)
    panel, itinerary = user.window.sidebar.transport, user.window.sidebar.trip.itinerary
    user.click(panel.fold.heading)
    panel.bundled.click()
    user.wait()
    pick(user, panel.preset, "Walk, bus, walk")
    user.press(Qt.Key.Key_End)
    assert [line.split()[1] for line in itinerary.lines] == ["Walk,", "Bus", "Walk,"]
    assert shows(user.picture(), user.window.look.theme.of_mode("b")) > 200

    before = costs(user)
    panel.rule.selectAll()
    user.qtbot.keyClicks(panel.rule, "w*(b")
    user.qtbot.keyClick(panel.rule, Qt.Key.Key_Return)
    assert (panel.problem.isVisible(), costs(user)) == (True, before)
    panel.remove.click()
    assert costs(user)[0] < before[0] / 2
    assert itinerary.lines == []
