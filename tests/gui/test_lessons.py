"""Lessons, and the folded-away panels."""

import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from tests.gui.test_files import command
from tests.gui.test_race import shows
from wayfront.engine import Router, load
from wayfront.engine.api.network import contents_of
from wayfront.engine.api.terms import Terms
from wayfront.gui.map.hover import describe
from wayfront.gui.state.lessons import LESSONS


def settled(trace):
    return trace.route.stats.settled


def settled_on_the_peninsula(trace):
    """North of where the mainland's shore begins."""
    city = contents_of(load())
    nodes = city.index.positions(trace.events.node[trace.events.kind == "settled"])
    lon, lat = city.geometry.projection.to_lon_lat(city.geometry.x[nodes], city.geometry.y[nodes])
    return np.count_nonzero((lon < -71.33) & (lat > -29.955))


CLAIMS = {
    "Dijkstra, SHARC and reach": lambda plain, sharc, both: settled(both) < settled(sharc) < settled(plain) / 50,
    "Four ways to prepare": lambda *all_four: max(map(settled, all_four)) < 1500 and all_four[3].route.stats.lookups,
    "Dijkstra by hand": lambda plain, guided: (
        ["q" in t.events.node[t.events.kind == "settled"] for t in (plain, guided)] == [True, False]
    ),
    "The disc and the ellipse": lambda disc, ellipse: settled(disc) > 4 * settled(ellipse),
    "Meeting in the middle": lambda one, two, guided: (
        0.35 < settled(two) / settled(one) < 0.7 and settled(guided) < settled(two) / 2
    ),
    "Overdo going wrong": lambda exact, *rest: all(
        t.route.excess > 0.2 and settled(t) < settled(exact) / 3 for t in rest
    ),
    "The bay that fools A*": lambda plain, fooled, corridor: (
        settled_on_the_peninsula(fooled) > 500 and corridor.route.outcome == "none inside the region"
    ),
    "A road closes": lambda *all_four: len({trace.route.cost for trace in all_four}) == 1,
    "Rush hour": lambda plain, *guided: all(
        settled(at_night) < settled(at_the_peak) < settled(plain)
        for at_night, at_the_peak in zip(traces_of("Rush hour", depart="03:00")[1:], guided, strict=True)
    ),
    "Catching the bus": lambda *both: all([leg.mode for leg in t.route.legs] == ["w", "b", "w"] for t in both),
    "Heap against heap": lambda *all_four: (
        np.ptp(list(map(settled, all_four))) == 0 and all_four[0].route.stats.decreases < settled(all_four[0]) / 5
    ),
}


def traces_of(title, **changes):
    lesson = replace(LESSONS[title], **changes)
    network, terms = (
        load(lesson.network, gtfs=lesson.gtfs, travel_times=lesson.travel_times),
        Terms(lesson.depart, lesson.modes),
    )
    ends = zip(terms.end_places(network), (lesson.source, lesson.target), strict=True)
    trip = network.ids[[places.find(text) for places, text in ends]].tolist()
    return [Router(network, str(spec), metric=lesson.metric).trace(*trip, **terms._asdict()) for spec in lesson.specs]


@pytest.mark.parametrize("title", LESSONS)
def test_a_lesson_shows_what_it_says(title):
    traces = traces_of(title)
    assert CLAIMS[title](*traces), [(settled(each), each.route.excess) for each in traces]


def test_following_the_queue_by_hand(launch):
    user = launch(algorithms="dijkstra")
    command(user, "Dijkstra by hand").trigger()
    user.wait()
    assert (user.session.trip, len(user.race.panes)) == (("s", "t"), 2)
    assert "Head of the queue" in user.window.banner.words.text()
    panel = user.window.sidebar.queue
    user.click(panel.fold.heading)
    for key in (Qt.Key.Key_Home, Qt.Key.Key_Right):
        user.press(key)
    user.until(lambda: panel.caption.text() == "After step 1")
    assert list(panel.head.facts.values())[:5] == ["key 3", "key 3", "key 4", "key 4", "key 5"]
    first = next(iter(panel.head.facts)).split()[1]
    assert user.session.atlas.network.ids[user.race.current.replay.settled_nodes[1]] == first


def test_choosing_a_queue_and_being_refused(launch):
    user = launch("teaching", "astar:overdo=2")
    choice = user.window.sidebar.algorithm.editors["queue"].choice
    for _ in range(2):
        user.qtbot.keyClick(choice, Qt.Key.Key_Down)
    user.wait()
    user.until(lambda: "keys that never fall" in user.pane.notice.words.text())
    assert "Ahuja" in user.window.sidebar.algorithm.about_queue.text()


def test_alternatives_are_listed_and_drawn(launch):
    user = launch("teaching", "dijkstra")
    panel, green = user.window.sidebar.detours, user.window.look.theme.alternative
    user.click(panel.fold.heading)
    user.wait()
    assert [panel.table.item(row, 1).text() for row in range(2)] == ["optimal", "+13.33%"]
    assert shows(user.picture(), green) > 300
    user.click(panel.fold.heading)
    user.wait()
    assert shows(user.picture(), green) == 0


def test_a_negative_cycle_is_reported_and_drawn(launch, town):
    town.write_text(town.read_text().replace("a 8 9 10", "a 8 9 -11"))
    user = launch(town, "bellman-ford dijkstra", source="1", target="36")
    user.press(Qt.Key.Key_End)
    assert (user.cell(0, "Cost"), user.window.sidebar.trip.headline.text()) == ("negative cycle", "Negative cycle")
    assert shows(user.picture()[100:], user.window.look.theme.error) > 50
    assert "8 → 9 costs -11" in user.race.panes[1].problem


def test_normalising_is_offered_when_the_bound_is_useless(launch, town):
    town.write_text(town.read_text().replace("a 1 2 10", "a 1 2 0"))
    user = launch(town, "astar", source="1", target="3")
    panel = user.window.sidebar.algorithm
    assert user.cell(0, "Cost") == "10"
    user.click(panel.normalise)
    user.wait()
    assert (user.cell(0, "Cost"), panel.normalise.isVisible(), user.window.opening.normalise.isChecked()) == (
        "20",
        False,
        True,
    )
    assert "1 of 120 arcs is raised" in user.window.banner.words.text()


@pytest.mark.parametrize("algorithm", ["sharc-reach", "chase", "transit-nodes"])
def test_every_overlay_draws_something_of_its_own(launch, algorithm):
    user = launch("helsinki", algorithm)
    user.press(Qt.Key.Key_Home)
    editor, pictures = user.window.sidebar.algorithm.overlay, []
    for place in range(editor.kind.count()):
        editor.kind.textActivated.emit(editor.kind.itemText(place))
        user.wait()
        pictures.append(user.picture().tobytes())
        if editor.slider.isVisible():
            editor.slider.setValue(0)
            user.wait()
            pictures.append(user.picture().tobytes())
    assert len(set(pictures)) == len(pictures) >= 5
    assert not user.window.banner.isVisible()


def test_hovering_says_which_rule_pruned_with_its_numbers(launch):
    user = launch(algorithms="sharc-reach")
    replay = user.race.current.replay
    texts = [describe(user.session, replay, replay.steps, node) for node in replay.pruned.nodes.tolist()]
    found = [
        re.search(r"Reach (.*) is below its cost (.*)\nand below the bound (.*) on the rest", text) for text in texts
    ]
    numbers = [[float(each.replace(",", "")) for each in match.groups()] for match in found if match]
    assert numbers
    assert all(reach < min(cost, bound) for reach, cost, bound in numbers)
    assert "from here pruned:\nNo flag for cell" in describe(user.session, replay, replay.steps, replay.barred.nodes[0])
