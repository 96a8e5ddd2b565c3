"""The waits of the first minutes, by turns with the last release. It needs a display of at least 1600×900."""

import statistics
import tempfile
import time
from pathlib import Path

from .large_window import PANES_WITHOUT_A_MAP
from .measure import check, faster, shared_network, table, timed
from .release import RELEASE, Version, by_turns
from .scale import FLORIDA

TURNS = 5


def empty():
    return f"empty{time.time()}"


def row(work, pairs, target, mark=None):
    before, now = zip(*([each[mark] if mark else each for each in pair] for pair in pairs), strict=True)
    return faster(work, statistics.median(now), "0.1.0", statistics.median(before), target)


def rows(versions):
    def save(version):
        (version.folder / "race.png").unlink(missing_ok=True)
        return timed(lambda: version.run("wayfront.gui", "--save", version.folder / "race.png", cache=empty()))[0]

    for version in versions:  # so that Python has its bytecode, as after an install
        version.window("start")
    first = by_turns(versions, lambda each: each.window("start", cache=empty()), TURNS)
    yield check(row("empty cache: a window on screen", first, 3, "window"))
    yield row("empty cache: the map", first, 2, "map")
    yield row("empty cache: the first search playing", first, 2, "route")
    yield row("empty cache: all three panes", first, 2, "all")
    yield check(row("empty cache: `--save` of Dijkstra, A* and `ch`", by_turns(versions, save, 3), 1.6))
    yield row("full cache: the map", by_turns(versions, lambda each: each.window("start"), 2 * TURNS), 1.5, "map")
    info = by_turns(versions, lambda each: each.command("info", "teaching"), 3 * TURNS)
    yield row("full cache: `wayfront-cli info teaching`", info, 2.5)
    florida = shared_network(FLORIDA), "--algorithms", PANES_WITHOUT_A_MAP
    roamed = by_turns(versions, lambda each: each.window("roam", *florida), 2)[1:]  # the first also compiles
    yield row("Florida: the map", roamed, 4, "map")
    yield check(row("Florida: a sharp picture after a pan", roamed, 4, "sharp after pan"))


def run():
    with tempfile.TemporaryDirectory() as folder:
        return table(list(rows([Version(Path(folder, name), name) for name in (RELEASE, "HEAD")])))
