"""The tool for a tour through several stops."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QPushButton

from ....engine.network import SOURCE, WAYPOINT
from ....engine.routing import Planner, RoadNetwork
from ....engine.studies import MOST_STOPS, tour
from ....engine.support import counted, quantity
from ...map.gestures import place_at
from ...map.highlight_panel import HighlightPanel, RouteHighlight
from ...model.derived import Derived
from ...model.markers import Marker, marker_for
from ...model.model import Model
from ...model.scenario import Place
from ...model.stretches import Stretches
from ...model.tools import Highlight, Marking, Tool
from ...widgets import STRETCH, Choice, label, row

_KEY = (("alternative", "Tour"),)


class StopsPanel(HighlightPanel):
    def __init__(self, model: Model) -> None:
        super().__init__(model, "Stops", "A tour through several stops")
        self._stops: tuple[Place, ...] = ()
        self._stops_are_on = model.race.map_data
        self._tour: Derived[Highlight] = Derived(model.tasks, self.title, self.refresh, cancellable=True)
        self._tool = Tool("Click the map to add a stop.", self._add, drags_markers=False)
        self.order, self.round_trip = Choice("Order of the stops"), QCheckBox("Round trip")
        self.order.addItems(["Best order", "As clicked"])
        self.undo, self.clear, self.summary = QPushButton("Undo"), QPushButton("Clear"), label()
        hint = label("Click the map to add stops. The tour starts at the first.", "muted")
        self.fill(hint, row(self.order, STRETCH, self.round_trip), row(self.undo, self.clear), self.summary)
        self.undo.clicked.connect(lambda: self._set(self._stops[:-1]))
        self.clear.clicked.connect(lambda: self._set(()))
        for signal in (self.order.activated, self.round_trip.toggled):
            signal.connect(self.refresh)
        self.toggled.connect(self._offer_tool)
        model.watch(lambda: model.tools.tool, lambda: self.set_open(model.tools.tool is self._tool))
        model.watch(lambda: model.race.map_data, lambda: self._set(()))
        model.watch(lambda: (model.race.best_planner, model.race.static_only, model.race.snappers), self.refresh)

    def stop(self) -> None:
        self._tour.clear()

    def highlight(self) -> Highlight:
        race = self._model.race
        stops = self._stops if race.map_data is self._stops_are_on else ()  # whichever watcher is called first
        snapper = race.snappers[SOURCE] if race.snappers else None
        markers = tuple(marker_for(race.map_data, stop, WAYPOINT, snapper) for stop in stops) if race.map_data else ()
        if race.static_only or race.best_planner is None or len(stops) < 2:
            self._tour.clear()
            words = race.static_only or f"{counted(len(stops), 'stop')} so far."
            shown = Highlight([], (("muted", self.title),), markers, summary=words)
        else:
            # Any exact planner gives the same tour, so which one it is is no part of the key.
            work, best_order = partial(_tour, race.best_planner), self.order.currentIndex() == 0
            self._tour.want(work, race.network, race.metric, stops, markers, best_order, self.round_trip.isChecked())
            shown = self._tour.value or Highlight([], _KEY, markers, summary=str(self._tour.error or "Working…"))
        self.summary.setText(shown.summary)
        return shown

    def _offer_tool(self, is_open: bool) -> None:
        if is_open or self._model.tools.tool is self._tool:
            self._model.tools.use(self._tool if is_open else None)

    def _add(self, x: float, y: float) -> None:
        if (place := place_at(self._model, x, y, SOURCE)) is not None:
            self._set((*self._stops, place)[:MOST_STOPS])

    def _set(self, stops: tuple[Place, ...]) -> None:
        self._stops, self._stops_are_on = stops, self._model.race.map_data
        for button in (self.undo, self.clear):
            button.setEnabled(bool(stops))
        self.refresh()


def _tour(
    planner: Planner,
    network: RoadNetwork,
    metric: str,
    stops: tuple[Place, ...],
    markers: tuple[Marker, ...],
    best_order: bool,
    round_trip: bool,
) -> Highlight:
    found = tour(planner, stops, best_order=best_order, round_trip=round_trip)
    roads = Stretches.along(leg.course for leg in found.legs)
    gaps = [place for place, leg in enumerate(found.legs, 1) if not leg.found]
    unit = network.data.metrics[metric].unit
    total = f"No route from stop {gaps[0]} to the next" if gaps else quantity(found.cost, unit)
    # The stops that are left out get the last numbers on the map.
    visited = list(dict.fromkeys(found.order))
    numbered = tuple(markers[place] for place in visited + found.left_out)
    summary = f"{total}. {found.describe_method()}.{_about_the_rest(len(visited) + 1, len(stops))}"
    courses = tuple(leg.course for leg in found.legs if leg.found)
    return RouteHighlight([Marking(roads, "alternative", 1.2)], _KEY, numbered, summary=summary, courses=courses)


def _about_the_rest(first: int, last: int) -> str:
    """Return a sentence on the stops with these numbers, which are left out, or "" if there are none."""
    if first > last:
        return ""
    return f" {f'Stop {last} is' if first == last else f'Stops {first} to {last} are'} out of reach, and left out."
