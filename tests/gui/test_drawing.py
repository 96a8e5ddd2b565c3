from itertools import combinations

import numpy as np
import pytest

from wayfront.engine import Network, Router
from wayfront.gui.map import inks
from wayfront.gui.map.canvas import Canvas
from wayfront.gui.map.furniture import scale_bar
from wayfront.gui.state.atlas import Atlas
from wayfront.gui.state.pacing import Pacing
from wayfront.gui.state.replay import Replay
from wayfront.gui.state.viewport import View
from wayfront.gui.theme import THEMES, load_theme

LINE = Network.from_arrays([0], [1], [1], x=[-30, 30], y=[-10, 12])


@pytest.mark.parametrize("ratio", [1, 2])
@pytest.mark.parametrize("width", [0.5, 1, 3])
def test_a_line_covers_its_area_at_the_devices_resolution(ratio, width):
    canvas = Canvas(Atlas(LINE), View(0, 0, 1, 100, 80, ratio))
    sheet = canvas.sheet()
    canvas.lines(sheet, canvas.atlas.roads, np.full(5, float(width)))
    assert sheet.coverage.shape == (80 * ratio, 100 * ratio)
    assert sheet.coverage.sum() == pytest.approx(np.hypot(60, 22) * width * ratio**2, rel=0.06)


def test_a_line_far_larger_than_the_view_is_clipped():
    canvas = Canvas(Atlas(LINE), View(0, 1, 1e9, 100, 80, 1))
    sheet = canvas.sheet()
    canvas.lines(sheet, canvas.atlas.roads, np.full(5, 2.0))
    assert sheet.coverage.any(axis=0).all()


def test_shortcuts_are_drawn_along_their_roads(city):
    router = Router(city, "ch")
    trace = router.trace(*city.ids[[100, 9000]])
    replay = Replay(trace)
    assert replay.tree_arcs.max() < city.arc_count
    assert set(trace.route.arcs) <= set(replay.tree_arcs.tolist())
    assert np.all(np.diff(replay.tree_tags) >= 0)
    for step in (0, 1, replay.steps // 2, replay.steps):
        assert (
            np.count_nonzero((replay.fringe.first <= step) & (step < replay.fringe.until)) == replay.queue_sizes[step]
        )
    assert replay.queue_sizes.max() == trace.route.stats.max_queue


def test_a_short_and_a_long_search_are_both_watchable():
    together, alone = Pacing(150_000, 1, even=False), Pacing(150, 1, even=False)
    assert together.seconds < 20
    assert together.position_of(150) * together.seconds > 2
    assert 4 <= alone.seconds <= 10
    assert Pacing(150_000, 1, even=True).clock_at(0.5) == pytest.approx(75_000)


def test_the_scale_bar_is_true():
    assert scale_bar(View(0, 0, 0.03, 100, 100, 1), in_metres=True) == (60, "2 km")


# How linear RGB looks with full protanopia, deuteranopia and tritanopia: Machado, Oliveira and Fernandes, 2009.
VISIONS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("name", THEMES)
def test_the_maps_colours_stay_apart_with_colour_blindness(name, vision):
    theme = load_theme(name)
    colours = theme.forward[1], theme.backward[1], theme.fringe, theme.route, theme.land
    seen = [255 * np.clip(vision @ (inks.channels(colour) / 255) ** 2.2, 0, 1) ** (1 / 2.2) for colour in colours]
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 75
