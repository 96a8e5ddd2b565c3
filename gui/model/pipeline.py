"""The algorithms in the panes, and what each has found for the current trip."""

from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial

from PySide6.QtCore import QObject, Signal

from ...engine import Router, WayfrontError, algorithms
from ...engine.api.network import contents_of
from ...engine.api.route import network_behind
from ...engine.api.router import method_of, trace_of
from ...engine.api.timing import steady_seconds
from ...engine.catalog import Entry
from ...engine.errors import CancelledError
from ...engine.network.ids import NodeId
from ...engine.specs import Spec, journey_obstacle, obstacle
from ...engine.workers import Progress, check_cancelled, holding
from .contender import Contender, Timing
from .overlays import Overlay, opening_overlay
from .replay import Replay
from .request import MAX_PANES
from .session import TARGET, Session
from .tasks import SEARCHING, TIMING, Tasks

YARDSTICK = Spec.parse("dijkstra")
_STAGES = ("prepare", "search", "time")


class Race(QObject):
    panes_changed = Signal()
    selection_changed = Signal()
    results_changed = Signal()
    restarted = Signal()  # there is a new race to watch from its start
    adjusted = Signal()  # the race changed under the user's hand, who wants to see the outcome at once

    def __init__(self, session: Session, tasks: Tasks, specs: Iterable[Spec], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._session, self._tasks = session, tasks
        self._contenders: dict[Spec, Contender] = {}
        self.specs = list(specs)
        self.selected = 0
        self.following = False  # the latest change was a drag or a slider, and its successor is near
        self._enter()
        session.network_changed.connect(self._start_afresh)
        session.metric_changed.connect(self._start_afresh)
        session.costs_changed.connect(self._follow_costs)
        session.trip_changed.connect(self._follow_trip)
        session.panes_requested.connect(self.set_panes)
        tasks.idle.connect(self._retake_a_timing)

    @property
    def panes(self) -> list[Contender]:
        return [self._contenders[spec] for spec in self.specs]

    @property
    def current(self) -> Contender:
        return self._contenders[self.specs[self.selected]]

    @property
    def complete(self) -> bool:
        """Whether every pane has its search, or has given up."""
        return all(pane.replay or pane.problem for pane in self.panes)

    @property
    def best_router(self) -> Router | None:
        """For tours and files of trips: an exact one that is ready, with a hierarchy if there is one."""
        ready = [each.router for each in self._contenders.values() if each.router and each.spec.exact]
        return max(ready, key=lambda router: method_of(router).many_to_many is not None, default=None)

    def stop_timing(self) -> None:
        """They are taken again once all is quiet."""
        for contender in self._contenders.values():
            self._stop(contender, ["time"])

    def speed_up(self, contender: Contender) -> tuple[float, bool] | None:
        """How many times faster than Dijkstra, and whether that is provisional."""
        own, yardstick = contender.timing, self._contenders[YARDSTICK].timing
        if own is None or yardstick is None or own.seconds == 0:
            return None
        return yardstick.seconds / own.seconds, own.provisional or yardstick.provisional

    def progress(self, contender: Contender) -> Progress | None:
        return self._tasks.progress(("prepare", contender)) or self._tasks.progress(("search", contender))

    def obstacle(self, entry: Entry) -> str | None:
        session, spec = self._session, Spec.parse(entry.name)
        if session.terms.is_journey and not entry.time_dependent:
            return journey_obstacle(spec)
        return obstacle(spec, session.atlas.contents, session.metric) if session.atlas else None

    def stand_in(self, contender: Contender) -> Spec | None:
        """For one that cannot take the departure or the mode rule, one that can and is not on show."""
        if not self._session.terms.is_journey or not journey_obstacle(contender.spec):
            return None
        shown = [spec.entry for spec in self.specs]
        return next(
            (Spec.parse(entry.name) for entry in algorithms() if entry not in shown and not self.obstacle(entry)), None
        )

    def advance(self) -> None:
        """Move the source a little way along the route, as a traveller would."""
        if route := next(
            (pane.replay.route for pane in (self.current, *self.panes) if pane.replay and pane.replay.route.links), None
        ):
            node = int(network_behind(route).heads[route.arcs[route.links // 10]])
            self._session.set_ends((node, self._session.ends[TARGET]), following=True)

    def select(self, pane: int) -> None:
        if pane != self.selected and 0 <= pane < len(self.specs):
            self.selected = pane
            self.selection_changed.emit()

    def set_panes(self, specs: Iterable[Spec], selected: int = 0) -> None:
        self._arrange(list(specs), selected)
        self.restarted.emit()

    def choose(self, pane: int, spec: Spec) -> None:
        self.set_panes([*self.specs[:pane], spec, *self.specs[pane + 1 :]], pane)

    def adjust(self, spec: Spec) -> None:
        """Change the options of the selected pane."""
        self._arrange([*self.specs[: self.selected], spec, *self.specs[self.selected + 1 :]], self.selected, True)
        self.adjusted.emit()

    def add_pane(self) -> None:
        if len(self.specs) < MAX_PANES:
            shown = [spec.entry for spec in self.specs]
            entry = min(algorithms(), key=lambda entry: (bool(self.obstacle(entry)), shown.count(entry)))
            self.set_panes([*self.specs, Spec.parse(entry.name)], len(self.specs))

    def remove_pane(self, pane: int) -> None:
        if len(self.specs) > 1:
            specs = [*self.specs[:pane], *self.specs[pane + 1 :]]
            self._arrange(specs, min(self.selected - (pane < self.selected), len(specs) - 1))

    def show_overlay(self, overlay: Overlay) -> None:
        self.current.overlay = overlay
        self.results_changed.emit()

    def retry(self, contender: Contender) -> None:
        contender.problem, contender.cancelled = "", False
        self._prepare(contender)
        self.results_changed.emit()
        self.restarted.emit()

    def _arrange(self, specs: list[Spec], selected: int, following: bool = False) -> None:
        self.specs, self.selected, self.following = specs, selected, following
        self._enter()
        self.panes_changed.emit()
        self.selection_changed.emit()
        self.results_changed.emit()

    def _enter(self) -> None:
        """Dijkstra always runs, shown or not, since speed-ups are measured against it."""
        wanted = [YARDSTICK, *self.specs]
        for spec in set(self._contenders) - set(wanted):
            self._stop(self._contenders.pop(spec), _STAGES)
        for spec in wanted:
            if spec not in self._contenders:
                self._contenders[spec] = Contender(spec)
                self._prepare(self._contenders[spec])

    def _stop(self, contender: Contender, stages: Iterable[str]) -> None:
        for stage in stages:
            self._tasks.drop((stage, contender))

    def _start_afresh(self) -> None:
        for contender in self._contenders.values():
            self._stop(contender, _STAGES)
        self._contenders.clear()
        # A network on which no pane could search gets one that can.
        usable = [entry for entry in (*(spec.entry for spec in self.specs), *algorithms()) if not self.obstacle(entry)]
        if usable and all(self.obstacle(spec.entry) for spec in self.specs):
            self.specs = [Spec.parse(usable[0].name), *self.specs[: MAX_PANES - 1]]
        self.set_panes(self.specs, self.selected)

    def _follow_costs(self) -> None:
        """No answer may come from a router for the costs before."""
        self.following = True
        for contender in self._contenders.values():
            self._stop(contender, _STAGES)
            contender.outdated |= bool(contender.router and method_of(contender.router).preparation)
            contender.router = contender.replay = contender.timing = contender.excess = None
            contender.problem, contender.cancelled = "", False
            self._prepare(contender)
        self.results_changed.emit()
        self.adjusted.emit()

    def _follow_trip(self) -> None:
        # In the midst of a drag there is nothing new to tell until a search is in.
        midst = self.following and self._session.dragging and not any(each.timing for each in self._contenders.values())
        self.following = following = self._session.following
        for contender in self._contenders.values():
            # During a drag the last search stays on show until the next is in.
            self._stop(contender, ["time"] if following else ["search", "time"])
            contender.timing = None
            if not following:
                contender.replay = contender.excess = None
            self._search(contender)
        if not midst:
            self.results_changed.emit()
            (self.adjusted if following else self.restarted).emit()

    def _prepare(self, contender: Contender) -> None:
        def ready(router: Router) -> None:
            if not contender.outdated:
                contender.overlay = opening_overlay(method_of(router).insights)
            contender.router, contender.outdated = router, False
            self._search(contender)
            self.results_changed.emit()

        if network := self._session.network:
            # Indexes for passing changes would only crowd the others out of the cache.
            worth_keeping = contents_of(network).factors is None
            work = partial(Router, network, str(contender.spec), metric=self._session.metric, cache=worth_keeping)
            title, failed = contender.spec.title, partial(self._fail, contender)
            self._tasks.start(("prepare", contender), title, work, ready, failed, cancellable=True)

    def _search(self, contender: Contender) -> None:
        router, trip, asked = contender.router, self._session.trip, self._session.terms
        if router is None or trip is None:
            return
        latest = contender.latest
        heavy = self._session.is_large and (self._session.dragging or not method_of(router).preparation)
        terms = asked._replace(previous=latest) if latest and latest.nodes[-1:] in ([], [trip[1]]) else asked
        contender.problem, contender.cancelled = "", False

        def search() -> tuple[Replay, float]:
            with holding(self._tasks.turns) if heavy else nullcontext():
                trace = trace_of(router, *trip, terms)
                check_cancelled()
                return Replay(trace), trace.route.excess

        def found(result: tuple[Replay, float]) -> None:
            contender.replay, contender.excess = result
            contender.terms, contender.latest = terms, result[0].route if method_of(router).repairs else None
            if (trip, asked) == (self._session.trip, self._session.terms) and not self._session.dragging:
                self._time(contender, trip)
            self.results_changed.emit()

        failed, patient = partial(self._fail, contender), self._session.following
        self._tasks.start(
            ("search", contender), contender.spec.title, search, found, failed, patient=patient, urgency=SEARCHING
        )

    def _time(self, contender: Contender, trip: tuple[NodeId, NodeId]) -> None:
        router, terms, workers = contender.router, contender.terms, self._tasks.workers
        assert router

        def measure() -> Timing:
            return Timing(steady_seconds(router, *trip, terms), not workers.alone_so_far())

        def measured(timing: Timing) -> None:
            contender.timing = timing
            self.results_changed.emit()

        title = f"Timing {contender.spec.title}"
        self._tasks.start(("time", contender), title, measure, measured, partial(self._fail, contender), urgency=TIMING)

    def _retake_a_timing(self) -> None:
        if trip := self._session.trip:
            for contender in self._contenders.values():
                if (
                    contender.replay
                    and not contender.problem
                    and (not contender.timing or contender.timing.provisional)
                ):
                    self._time(contender, trip)
                    return

    def _fail(self, contender: Contender, error: WayfrontError) -> None:
        contender.problem, contender.cancelled = str(error), isinstance(error, CancelledError)
        contender.replay = contender.timing = contender.excess = None
        self.results_changed.emit()
