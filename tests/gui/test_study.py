"""The Study tab, tours, bands, usage and pictures."""

import subprocess
import sys

import numpy as np
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFileDialog

from tests.gui.test_files import command, dialog
from tests.gui.test_race import shows
from wayfront.gui.study.takeaways import SizeDialog


def test_a_study_fills_in_and_a_point_opens_its_race(launch):
    user = launch("helsinki", "dijkstra greedy")
    tab, tabs = user.window.study, user.window.tabs
    user.click(tabs, tabs.tabRect(1).center())
    tab.form.count.setValue(80)
    user.click(tab.run)
    user.until(lambda: len(tab.charts.spots) and not user.model.study.running)
    user.wait()
    comparison = user.model.study.comparison
    assert (tab.table.rowCount(), comparison.done, tab.export.isEnabled()) == (2, 80, True)
    across, down, _, _ = tab.charts.spots[-1]
    user.click(tab.charts, QPoint(round(across), round(down)))
    assert tabs.currentIndex() == 0
    assert list(user.session.ends) in comparison.trips.ends.tolist()
    tabs.setCurrentIndex(1)
    user.click(tab.table.viewport(), tab.table.visualItemRect(tab.table.item(1, 0)).center())
    user.wait()
    assert user.race.panes[1].excess == comparison.figures()[1]["worst_error"]


def test_stopping_a_sweep_keeps_its_results(launch):
    user = launch(algorithms="dijkstra")
    tab = user.window.study
    user.window.tabs.setCurrentIndex(1)
    tab.form.kind.setCurrentIndex(1)
    tab.form.count.setValue(500_000)
    user.click(tab.run)
    user.until(lambda: len(tab.charts.spots))
    user.click(tab.run)
    user.wait()
    assert (tab.table.rowCount(), tab.run.text()) == (7, "Run")
    assert "of 500,000 trips" in tab.caption.text()


def test_clicking_stops_gives_a_tour_and_bands_take_over(launch, town):
    user = launch(town, "dijkstra", source="1", target="2")
    stops, bands, theme = user.window.sidebar.stops, user.window.sidebar.bands, user.window.look.theme
    user.click(stops.fold.heading)
    for node in (0, 5, 2):
        user.click(user.pane, user.spot(node))
    user.wait()
    assert (stops.summary.text(), user.session.trip) == ("50. The best order (exact).", (1, 2))
    user.qtbot.keyClick(stops.order, Qt.Key.Key_Down)
    user.wait()
    assert stops.summary.text() == "80. In the order given."
    assert shows(user.picture(), theme.alternative) > 500

    user.click(bands.fold.heading)
    bands.limit.setValue(40)
    user.wait()
    assert (stops.fold.is_open, bool(user.session.tool), bands.summary.text()) == (
        False,
        False,
        "15 of 37 nodes can be reached.",
    )
    assert all(shows(user.picture(), colour) > 100 for colour in theme.bands)


def test_a_file_of_trips_shows_as_line_width(launch, town, write, tmp_path):
    user = launch(town, "dijkstra")
    user.window.takeaways.route_file(write({"t.csv": "from,to,volume\n1,6,100\n13,18,4\n"}), tmp_path / "out.csv")
    user.wait()
    picture, green = user.picture(), user.window.look.theme.alternative
    busy, quiet = (shows(picture[spot.y() - 9 : spot.y() + 9, spot.x() + 6], green) for spot in map(user.spot, (2, 14)))
    assert busy >= quiet + 3
    assert "2 routed" in user.window.banner.words.text()


def test_saving_a_picture_at_any_size(launch, tmp_path):
    user = launch("teaching", "dijkstra astar")
    command(user, "Save a picture…").trigger()
    asking = dialog(user, SizeDialog)
    asking.sides[0].setValue(3001)
    user.click(asking.confirm)
    saving = dialog(user, QFileDialog)
    saving.selectFile(str(tmp_path / "a.png"))
    saving.focusWidget().setText(str(tmp_path / "a.png"))
    saving.accept()
    user.wait()
    assert Image.open(tmp_path / "a.png").size == (3001, 1350)


def test_an_animation_needs_no_screen(tmp_path, monkeypatch):
    for name in ("DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    wayfront = [sys.executable, "-m", "wayfront.gui", "helsinki", "--algorithms", "dijkstra,astar", "--size", "700x400"]
    subprocess.run([*wayfront, "--save", tmp_path / "a.gif"], check=True)
    with Image.open(tmp_path / "a.gif") as animation:
        first = np.array(animation.convert("L"), float)
        animation.seek(animation.n_frames - 1)
        assert (animation.size, animation.n_frames > 30) == ((700, 400), True)
        assert np.array(animation.convert("L")).mean() > first.mean() + 1
    assert subprocess.run([*wayfront, "--from", "nowhere", "--save", tmp_path / "b.png"], check=False).returncode == 2
    assert not (tmp_path / "b.png").exists()
