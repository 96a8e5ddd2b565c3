"""The open network, the metric, and the trip."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from ...data import BUNDLED, DEFAULT
from ...engine import Network, WayfrontError
from ...engine.api.network import check_metric
from ...engine.api.terms import NO_TERMS, Terms
from ...engine.errors import CancelledError
from ...engine.formats.reading import AmbiguityError
from ...engine.network.ids import NodeId
from ...engine.network.places import Places
from .atlas import Atlas
from .request import Request
from .tasks import DRAWING, Tasks

SOURCE, TARGET = range(2)
STOPS, ROAD, AREA = "stops", "road", "area"  # what clicks can be for, besides the trip
_LARGE = 200_000  # nodes
Ends = tuple[int | None, int | None]


class Session(QObject):
    closing = Signal()  # whatever refers to the open network's nodes and arcs must go
    network_changed = Signal()
    costs_changed = Signal()
    metric_changed = Signal()
    tool_changed = Signal()
    trip_changed = Signal()
    trip_placed = Signal()  # a trip that was not clicked, and so may lie outside the view
    panes_requested = Signal(object)
    stop_clicked = Signal(int)
    refused = Signal(str)
    in_doubt = Signal(object, object)  # a Request, and the AmbiguityError that it met

    def __init__(self, tasks: Tasks, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._tasks = tasks
        self._random = np.random.default_rng()
        self._last_trip: Ends = (None, None)
        self.atlas: Atlas | None = None
        self.network: Network | None = None  # the atlas's, with changes and travel times; None while they are put in
        self.terms = NO_TERMS
        self.places: list[Places] = []  # for each end
        self.clickable = False  # whether the atlas can find places without a wait
        self.request = Request()  # the one that opened the atlas
        self.metric = ""
        self.ends: Ends = (None, None)
        self.dragging = False
        self.following = False  # the trip changed under the user's hand, who wants to see the outcome at once
        self.tool = ""

    @property
    def trip(self) -> tuple[NodeId, NodeId] | None:
        """The ids of both ends, once both are set."""
        if self.atlas is None or None in self.ends:
            return None
        source, target = self.atlas.network.ids[np.array(self.ends)].tolist()
        return source, target

    @property
    def is_large(self) -> bool:
        return self.atlas is not None and self.atlas.network.node_count > _LARGE

    @property
    def next_end(self) -> int:
        """The one that a click would set."""
        return TARGET if self.ends[SOURCE] is not None and self.ends[TARGET] is None else SOURCE

    @property
    def static_only(self) -> str:
        """For what takes no departure or mode rule: why it has no answer just now, or ""."""
        return "This needs fixed costs and one mode. Turn off the departure and the mode rule." * self.terms.is_journey

    @property
    def unit(self) -> str | None:
        return self.atlas.contents.metrics[self.metric].unit if self.atlas else None

    def open(self, request: Request) -> None:
        """Load in the background. The open network stays unless that succeeds."""

        def failed(error: WayfrontError) -> None:
            if isinstance(error, AmbiguityError):
                self.in_doubt.emit(request, error)
            elif not isinstance(error, CancelledError):
                self.refused.emit(str(error))

        def work() -> Atlas:
            return Atlas(request.load())

        show = partial(self._show, request)
        self._tasks.start("open", "Opening the network", work, show, failed, cancellable=True, urgency=DRAWING)

    def reopen(self, **changes: Any) -> None:
        """The same network, read in another way."""
        source, target = map(str, self.trip) if self.trip else (None, None)
        if self.atlas and self.trip and changes.get("gtfs") == ():  # an end may be a stop, which is about to go
            source, target = (str(self.atlas.network.ids[self.atlas.places.usable_for(end or 0)]) for end in self.ends)
        kept = replace(
            self.request, source=source, target=target, metric=self.metric, specs=(), remark="", reopens=True
        )
        # Once it has all its modes it keeps them, since edits and ends may lie on them.
        kept = replace(kept, all_modes=bool(self.atlas and self.atlas.contents.modes is not None))
        self.open(replace(kept, **changes))

    def use_tool(self, tool: str) -> None:
        if tool != self.tool:
            self.tool = tool
            self.tool_changed.emit()

    def set_network(self, network: Network | None) -> None:
        if network is not self.network:
            self.network = network
            self.costs_changed.emit()

    def set_terms(self, terms: Terms, places: list[Places], *, following: bool) -> None:
        if (terms, places) != (self.terms, self.places):
            other_rule, self.terms, self.places = terms.modes != self.terms.modes, terms, places
            self.set_ends(self._usable(self.ends) if other_rule else self.ends, following=following)

    def _usable(self, ends: Ends) -> Ends:
        source, target = (
            None if node is None else places.usable_for(node) for places, node in zip(self.places, ends, strict=True)
        )
        return source, target

    def set_metric(self, metric: str) -> None:
        if metric != self.metric:
            self.metric = metric
            self.metric_changed.emit()

    def set_ends(self, ends: Ends, *, dragging: bool = False, following: bool = False) -> None:
        self.ends, self.dragging, self.following = ends, dragging, dragging or following
        if None not in ends:
            self._last_trip = ends
        self.trip_changed.emit()

    def set_end(self, end: int, node: int, *, dragging: bool = False) -> None:
        if not dragging or node != self.ends[end]:
            self.set_ends((node, self.ends[TARGET]) if end == SOURCE else (self.ends[SOURCE], node), dragging=dragging)

    def end_drag(self) -> None:
        self.dragging = False

    def click(self, node: int) -> None:
        """The first click sets the source, the second the target, and the third starts again."""
        source, target = self.ends
        if self.tool == STOPS:
            self.stop_clicked.emit(node)
        elif (source is None) == (target is None):
            self.set_ends((node, None))
        else:
            self.set_end(SOURCE if source is None else TARGET, node)

    def abandon_click(self) -> None:
        if None in self.ends:
            self.set_ends(self._last_trip)

    def go_to(self, end: int, text: str) -> None:
        """Set an end from typed text. Raises WayfrontError if it names no place."""
        if self.atlas and self.clickable:
            self.set_end(end, self.places[end].find(text))
            self.trip_placed.emit()

    def swap(self) -> None:
        self.set_ends(self._usable(self.ends[::-1]))

    def random_trip(self) -> None:
        if self.atlas and self.clickable:
            self.set_ends(self._usable(self.places[SOURCE].random_trip(self._random)))
            self.trip_placed.emit()

    def _show(self, request: Request, atlas: Atlas) -> None:
        self.closing.emit()
        self.atlas, self.request, self.clickable = atlas, request, False
        self.network, self.terms, self.places = atlas.network, NO_TERMS, [atlas.places] * 2
        self.metric = request.metric if request.metric in atlas.network.metrics else atlas.network.metrics[0]
        self.ends = self._last_trip = (None, None)
        self.network_changed.emit()
        if request.specs:
            self.panes_requested.emit(request.specs)
        self.trip_changed.emit()
        # A step of its own, so that the map need not wait for it.
        self._tasks.start("places", "Indexing the map", partial(first_trip, atlas, request), self._begin)

    def _begin(self, found: tuple[Ends, list[str]]) -> None:
        ends, problems = found
        self.clickable = True
        self.set_ends(ends)
        if not self.request.reopens:
            self.trip_placed.emit()
        if problems:
            self.refused.emit(" ".join(problems))


def first_trip(atlas: Atlas, request: Request) -> tuple[Ends, list[str]]:
    atlas.places.prepare()
    _ = atlas.network.report.notes
    problems = []
    texts = request.source, request.target
    if texts == (None, None):
        bundled = BUNDLED.get(request.network or DEFAULT)
        texts = bundled.first_trip if bundled else texts
    ends: list[int | None] = [*_long_trip(atlas)] if texts == (None, None) else [None, None]
    wide = atlas.contents.modes is not None
    for end, places in enumerate(
        Terms(request.depart, request.modes).end_places(atlas.network) if wide else [atlas.places] * 2
    ):
        try:
            text, node = texts[end], ends[end]
            node = node if text is None else places.find(text)
            ends[end] = node if node is None or (text and not request.reopens) else places.usable_for(node)
        except WayfrontError as error:
            problems.append(str(error))
    try:
        check_metric(atlas.network, request.metric or atlas.network.metrics[0])
    except WayfrontError as error:
        problems.append(str(error))
    return (ends[SOURCE], ends[TARGET]), problems


def _long_trip(atlas: Atlas) -> tuple[int, int]:
    """A trip worth watching: among the longer of some random ones, and the same each time."""
    random = np.random.default_rng(0)
    trips = [atlas.places.random_trip(random) for _ in range(20)]
    return sorted(trips, key=lambda trip: math.dist(*map(atlas.point, trip)))[15]
