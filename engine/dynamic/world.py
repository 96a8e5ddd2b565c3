"""All that a network knows about time and modes, and the timed graphs that come of it."""

import datetime
import threading
from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import Generic, NamedTuple, TypeVar

from ..clock import Departure, Start, When, clock_text
from ..errors import WayfrontError
from ..formats.arc_tables import TravelTimes
from ..network.builder import Contents
from ..network.graph import Graph
from ..network.places import Places
from ..network.tables import BUS, MODES
from ..workers import holding
from .automaton import ANY_TRANSPORT, Automaton, automaton_for
from .lanes import lanes_around
from .other_modes import clock_metric
from .profiles import Profiles, check_clock_metric, profiles_of
from .service_days import ServiceDays
from .stops import Linked
from .timed_graph import TimedGraph, timed_graph

T = TypeVar("T")


class Recent(Generic[T]):
    """The few things that were last asked for. Threads may share it."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._kept: dict[Hashable, T] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with holding(self._lock):
            self._kept[key] = self._kept.pop(key) if key in self._kept else make()
            if len(self._kept) > self._size:
                del self._kept[next(iter(self._kept))]
            return self._kept[key]


class Question(NamedTuple):
    """A departure and a mode rule, as this network understands them."""

    rule: Automaton
    start: Start | None
    day: datetime.date | None  # of the timetable, if one may ride
    notes: list[str]


class World:
    def __init__(
        self, network: Contents, unchanged: Contents, travel_times: TravelTimes | str | None, feeds: list[Linked]
    ) -> None:
        self.network, self._unchanged, self.travel_times, self.feeds = network, unchanged, travel_times, feeds
        self._graphs: Recent[TimedGraph] = Recent(3)
        self._places: Recent[Places] = Recent(8)

    @cached_property
    def days(self) -> ServiceDays | None:
        return ServiceDays([each.feed for each in self.feeds]) if self.feeds else None

    @cached_property
    def profiles(self) -> Profiles:
        metric = clock_metric(self.network.metrics)
        check_clock_metric(self.network, metric if metric in self.network.metrics else "distance")
        return profiles_of(self.network, metric, self.travel_times, self._unchanged)

    @cached_property
    def _modes(self) -> set[int]:
        return {mode for mode in range(len(MODES)) if (self.network.arc_modes == mode).any()}

    @property
    def own_rule(self) -> str:
        return f"{list(MODES)[self.network.own_mode]}*"

    def rule_for(self, modes: str | None) -> Automaton:
        usual = ANY_TRANSPORT if self.feeds else self.own_rule
        return automaton_for(usual if modes is None else modes)

    def days_for(self, modes: str | None) -> ServiceDays | None:
        """None unless there are timetables, and the rule lets one ride."""
        return self.days if self.feeds and max(self.rule_for(modes).modes(), default=0) >= BUS else None

    def end_places(self, rule: str | None, is_journey: bool) -> list[Places]:
        """For finding a trip's source, and its target, where its modes can set out and arrive."""
        ends = self.rule_for(rule).end_modes() if is_journey else [frozenset[int]()] * 2
        return [self._places.get(modes, partial(Places, self.network, None, modes)) for modes in ends]

    def question(self, metric: str, depart: When | None, modes: str | None) -> Question:
        rule, notes = self.rule_for(modes), []
        if modes is not None and not rule.can_do_with(self._modes):
            lacking = " or ".join(list(MODES.values())[mode] for mode in sorted(rule.modes() - self._modes))
            advice = " Timetables come from GTFS feeds (--gtfs)." * (
                max(rule.modes(), default=0) >= BUS and not self.feeds
            )
            notes += [f"This network has no arcs for {lacking}, which the mode rule needs.{advice}"] * bool(lacking)
        days = self.days_for(modes)
        if depart is None and days is None:
            return Question(rule, None, None, notes)
        check_clock_metric(self.network, metric)
        if metric != clock_metric(self.network.metrics):
            raise WayfrontError(f"A departure or a timetable needs the metric time (Fastest), not {metric}.")
        if self.network.metrics[metric].unit is None:
            notes.append(f"The file does not say what its {metric} is measured in; it is taken as seconds.")
        if depart is None and days:
            depart = clock_text(days.usual_time)[:5]
            notes.append(f"No time of departure was given, so this is for {depart}.")
        departure = Departure.of(depart)
        if days:
            start, about_the_day = days.start_of(departure)
            assert start.moment
            return Question(rule, start, start.moment.date(), notes + about_the_day)
        moment = departure.on(departure.date, self.days.zone if self.days else None) if departure.date else None
        return Question(rule, Start.at(moment) if moment else Start(departure.seconds), None, notes)

    def graph_for(self, static: Graph, metric: str, question: Question) -> TimedGraph:
        varies = question.start is not None and self.travel_times is not None

        def build() -> TimedGraph:
            profiles = self.profiles if varies else Profiles.constant(self.network.metrics[metric].values)
            day, days = question.day, self.days
            lanes = [lane for each in self.feeds for lane in lanes_around(day, each, days)] if day and days else []
            return timed_graph(self.network, static, profiles, lanes)

        return self._graphs.get((metric, varies, question.day), build)
