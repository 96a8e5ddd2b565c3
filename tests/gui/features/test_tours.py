"""Tours and isochrones."""

from PySide6.QtCore import Qt

from tests.gui.user import shows


def test_clicking_stops_gives_a_tour_and_isochrones_take_over(launch, town):
    user = launch(town, "dijkstra", source="1", target="2")
    stops, bands, theme = user.bench.sidebar.stops, user.bench.sidebar.isochrones, user.bench.look.theme
    user.toggle(stops)
    for node in (0, 5, 2):
        user.click(user.pane, user.spot(node))
    user.wait()
    assert (stops.summary.text(), user.race.trip) == ("50. The best order (exact).", (1, 2))
    user.qtbot.keyClick(stops.order, Qt.Key.Key_Down)
    user.wait()
    assert stops.summary.text() == "80. In the order given."
    assert shows(user.picture(), theme.alternative) > 500

    user.toggle(bands)
    bands.limit.setValue(40)
    user.wait()
    assert (stops.is_open, bool(user.model.tools.tool), bands.summary.text()) == (
        False,
        False,
        "15 of 37 nodes can be reached.",
    )
    assert all(shows(user.picture(), colour) > 100 for colour in theme.bands)


def test_a_stop_out_of_reach_is_named_and_left_out(launch, town):
    user = launch(town, "dijkstra", source="1", target="2")
    stops = user.bench.sidebar.stops
    user.toggle(stops)
    for node in (0, 36, 2):
        user.click(user.pane, user.spot(node))
    user.wait()
    assert stops.summary.text() == "20. The best order (exact). Stop 3 is out of reach, and left out."
