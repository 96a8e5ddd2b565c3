"""Seeded random use of the window. WAYFRONT_EFFORT=N makes each run N times as long."""

import gc
from collections import Counter
from random import Random

import pytest
from PySide6.QtWidgets import QApplication

from tests.effort import EFFORT, THOROUGH
from tests.engine.dynamic.test_transit import LINE
from tests.gui.monkey import Monkey
from tests.timetables import write_feed
from wayfront.engine.specs import Spec
from wayfront.gui.state.request import Request

ALGORITHMS = ["dijkstra", "bidirectional", "astar", "astar:overdo=2", "alt", "ch", "cch", "dstar-lite", "sharc"]
ROUNDS, ACTIONS = 10, 25


@pytest.fixture
def monkey(launch, town, tmp_path):
    texts = {
        "jams.csv": "from,to,factor\n1,2,closed\n2,3,4\n",
        "times.csv": "from,to,time,travel_time\n1,2,6:00,10\n1,2,9:00,900\n",
        "trips.csv": "from,to\n1,3\n3,2\n",
        "broken.gr": "p sp 2 1\na 1 9 1\n",
        "link.csv": "from,to\n1,2\n2,3\n3,2\n2,1\n",
        "node.csv": "node_id,lon,lat\n1,0,0\n2,0.1,0\n3,0.2,0\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    feed = write_feed(tmp_path / "feed.zip", LINE)
    networks = [
        *((name, {}) for name in (town, "teaching", "helsinki", "road:nodes=400", tmp_path / "broken.gr")),
        ("helsinki", {"travel_times": "rush-hour", "depart": "8:00"}),
        (town, {"changes": str(tmp_path / "jams.csv"), "travel_times": str(tmp_path / "times.csv")}),
        (tmp_path / "link.csv", {"gtfs": (str(feed),), "modes": "w*b*w*"}),
    ]
    files = [*(tmp_path / name for name in texts), feed, town]
    return lambda seed: Monkey(launch(town, "dijkstra astar cch"), Random(seed), networks, files, ALGORITHMS)


def alive(user):
    """What stays in memory with one small network open."""
    user.window.tabs.setCurrentIndex(0)
    user.window.opening.open(Request("teaching", specs=(Spec.parse("dijkstra"),)))
    user.wait()
    gc.collect()
    kinds = Counter(type(each).__name__ for each in gc.get_objects())
    return {kind: kinds[kind] for kind in ("Atlas", "Network", "Router", "Replay", "Ground")}


@pytest.mark.parametrize("seed", range(1 + THOROUGH))
def test_random_use_leaves_nothing_stale_and_nothing_behind(monkey, caplog, seed):
    monkey = monkey(seed)
    before = alive(monkey.user)
    widgets = len(QApplication.allWidgets())
    rounds = 0
    # A round may end with no trip set, and so with no route to check.
    while rounds < ROUNDS * EFFORT or monkey.routes_checked < ROUNDS // 2:
        rounds += 1
        assert rounds <= 5 * ROUNDS * EFFORT
        for _ in range(ACTIONS):
            monkey.act()
        monkey.check_at_rest()
        assert not caplog.records
    after = alive(monkey.user)
    # A few may linger in the last picture or chart; a leak would leave hundreds.
    assert {kind: count for kind, count in after.items() if count > before[kind] + 6} == {}
    assert after["Atlas"] <= before["Atlas"] + 1
    assert len(QApplication.allWidgets()) < widgets + 200

    monkey.open()
    for _ in range(5):
        monkey.act()
    assert monkey.window.close()  # in the middle of work; a fixture looks for threads that are left
