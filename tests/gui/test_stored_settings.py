"""The settings of a release open whole."""

import shutil

import pytest

from tests.engine.test_stored_files import STORED
from wayfront.gui.model.settings import Settings


@pytest.mark.thorough  # its panes need kernels of their own
def test_the_window_opens_as_the_release_left_it(launch, tmp_path):
    shutil.copy(STORED / "settings.ini", tmp_path / "settings.ini")
    user = launch("teaching")
    assert list(map(str, user.model.scenario.specs)) == [
        "astar:overdo=2",
        "dijkstra:queue=radix",
        "alt:count=4:directions=one",
    ]
    assert (user.playback.by_time, user.playback.even, user.playback.speed) == (True, True, 2)
    assert user.bench.look.theme.name == "light"
    user.window.close()

    settings = Settings(str(tmp_path / "settings.ini"))
    recent = [(each.path, each.choices) for each in settings.recent()]
    assert recent == [("/maps/Töölö.osm.pbf", {"profile": "bike"}), ("road:nodes=400", {})]
    assert settings.text("folder") == "/maps"
    assert settings.text("overpass") == "https://overpass.example.org/api/interpreter"
    assert user.window.restoreGeometry(Settings(str(STORED / "settings.ini")).data("geometry"))
