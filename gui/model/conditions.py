"""When and how one travels. From these and the edits comes the network that the panes search."""

import datetime
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from ...engine import Network, WayfrontError
from ...engine.api.loading import travel_times_from
from ...engine.api.network import with_travel_times, world_of
from ...engine.api.terms import Terms
from ...engine.clock import DAY, Departure, clock_text
from ...engine.dynamic.automaton import ANY_TRANSPORT, automaton_for
from ...engine.dynamic.other_modes import clock_metric
from ...engine.dynamic.service_days import USUAL_TIME, ServiceDays
from ...engine.errors import CancelledError
from ...engine.formats.arc_tables import TravelTimes
from ...engine.network.places import Places
from .atlas import Atlas
from .edits import Edits, Factors
from .session import Session
from .tasks import SEARCHING, Tasks

_LANE, _READING = "conditions", "travel times"


class Times(NamedTuple):
    name: str = ""  # a path, or RUSH_HOUR; "" for none
    source: TravelTimes | str | None = None


class Conditions(QObject):
    changed = Signal()

    def __init__(self, session: Session, edits: Edits, tasks: Tasks, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._session, self._edits, self._tasks = session, edits, tasks
        self.times = Times()
        self.clock: float | None = None  # the departure, in seconds of the day
        self.date: datetime.date | None = None
        self.modes: str | None = None
        self._built_from: tuple[Atlas | None, Times, Factors] = None, Times(), {}
        session.network_changed.connect(self._follow_network)
        edits.changed.connect(self._build)

    @property
    def days(self) -> ServiceDays | None:
        return world_of(self._session.atlas.network).days if self._session.atlas else None

    @property
    def rides(self) -> bool:
        """Whether a timetable is in use, which always takes a departure."""
        atlas = self._session.atlas
        return bool(atlas and self.modes and world_of(atlas.network).days_for(self.modes))

    @property
    def terms(self) -> Terms:
        if self.clock is None:
            return Terms(None, self.modes)
        day = f"{self.date}T" if self.date and self.rides else ""
        # On a network with timetables, no rule would mean "by any public transport".
        return Terms(day + clock_text(self.clock), self.modes or (self._own_rule() if self.days else None))

    def leave_at(self, clock: float | None, *, sliding: bool = False) -> None:
        self.clock = None if clock is None else clock % DAY
        self._complete()
        if not self._tasks.is_running(_LANE):
            self._session.set_terms(self.terms, self._session.places, following=sliding)
        self.changed.emit()

    def leave_on(self, date: datetime.date) -> None:
        self.date = date
        self.leave_at(self.clock)

    def use_times(self, name: str) -> None:
        def read() -> Times:
            times = Times(name, travel_times_from(name or None))
            with_travel_times(atlas.network, times.source)  # refuses what does not fit
            return times

        def done(times: Times) -> None:
            self.times = times
            if name and self.clock is None:
                self.clock = USUAL_TIME
            self._build()

        if (known := self._session.atlas) is not None:
            atlas: Atlas = known
            self._tasks.start(_READING, "Travel times", read, done, self._refuse, cancellable=True)

    def use_modes(self, rule: str | None) -> None:
        """Raises WayfrontError for a bad rule."""
        atlas = self._session.atlas
        if rule is not None:
            automaton_for(rule)
        if atlas and rule is not None and atlas.contents.modes is None:
            self._session.reopen(modes=rule)
        else:
            self.modes = rule
            self._build()

    def use_feeds(self, feeds: tuple[str, ...]) -> None:
        self._session.reopen(
            gtfs=feeds, modes=(self.modes if self.rides else ANY_TRANSPORT) if feeds else None, all_modes=True
        )

    def take(self, terms: Terms) -> None:
        """Those of a trip from elsewhere."""
        self._set_departure(terms.depart)
        self.use_modes(terms.modes)

    def _own_rule(self) -> str:
        assert self._session.atlas
        return world_of(self._session.atlas.network).own_rule

    def _set_departure(self, depart: object) -> None:
        self.clock = None
        if depart is not None:
            departure = Departure.of(depart)
            if self.days and departure.date and departure.zone:
                departure = Departure.of(departure.on(departure.date, self.days.zone))
            self.clock, self.date = departure.seconds % DAY, departure.date or self.date

    def _complete(self) -> None:
        session, days = self._session, self.days
        if days and (self.date is None or not days.first <= self.date <= days.last):
            if self.date:
                session.refused.emit(
                    f"There is no timetable for {self.date}: it runs from {days.first} to {days.last}."
                )
            self.date = days.usual
        if days and self.rides and self.clock is None:
            self.clock = days.usual_time
        if (
            session.atlas
            and self.clock is not None
            and (metric := clock_metric(session.atlas.network.metrics)) in session.atlas.network.metrics
        ):
            session.set_metric(metric)

    def _follow_network(self) -> None:
        request = self._session.request
        self._tasks.drop(_READING)
        if not request.reopens:
            self.times, self.date = Times(), None
            self._set_departure(request.depart)
            if request.travel_times:
                self.use_times(request.travel_times)
        elif request.gtfs and self.days and self.date and not self.days.first <= self.date <= self.days.last:
            self.date = None
        self.modes, self._built_from = request.modes, (self._session.atlas, Times(), {})
        self._complete()
        self._session.set_terms(self.terms, self._session.places, following=False)
        self._build()

    def _build(self) -> None:
        session, atlas = self._session, self._session.atlas
        if atlas is None or atlas is not self._built_from[0]:  # `_follow_network` is about to be told
            return
        self._complete()
        session.request = replace(session.request, modes=self.modes)
        wanted = atlas, self.times, self._edits.factors
        before = self._built_from
        kept = (
            session.network
            if before[1].source is wanted[1].source and (before[2] is wanted[2] or not (before[2] or wanted[2]))
            else None
        )

        def done(built: tuple[Network, list[Places]]) -> None:
            self._built_from = wanted
            session.set_terms(self.terms, built[1], following=kept is None)
            if kept is None:
                session.set_network(built[0])
            self.changed.emit()

        if kept and atlas.contents.modes is None:
            self._tasks.drop(_LANE)
            done((kept, [atlas.places] * 2))
            return
        if kept is None:
            session.set_network(None)
        work = partial(_network_and_places, kept, *wanted, self.terms)
        self._tasks.start(_LANE, "Applying the changes", work, done, self._give_up, urgency=SEARCHING)
        self.changed.emit()

    def _refuse(self, error: WayfrontError) -> None:
        if not isinstance(error, CancelledError):
            self._session.refused.emit(str(error))
        self.changed.emit()

    def _give_up(self, error: WayfrontError) -> None:
        """The panes must not go on without changes that the map shows, so the changes go."""
        self._refuse(error)
        if self._edits.factors:
            self._edits.undo() if self._edits.can_undo else self._edits.clear()
        elif self.times.source is not None:
            self.times = Times()
            self._build()


def _network_and_places(
    network: Network | None, atlas: Atlas, times: Times, factors: Factors, terms: Terms
) -> tuple[Network, list[Places]]:
    if network is None:
        network = atlas.network if times.source is None else with_travel_times(atlas.network, times.source)
        network = network.with_changes(factors) if factors else network
    places = [atlas.places] * 2 if atlas.contents.modes is None else terms.end_places(atlas.network)
    for each in places:
        each.prepare()
    return network, places
