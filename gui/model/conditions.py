"""What a scenario's departure and mode rule come to on a network."""

import datetime
from dataclasses import replace

from ...engine.routing import QueryOptions, RoadNetwork
from ...engine.support import DAY, Departure, clock_text
from ...engine.traffic import ORDINARY_DAY, clock_metric
from .scenario import Scenario


def depart_text(clock: float, date: datetime.date | None) -> str:
    time = clock_text(round(clock) % DAY)
    return f"{date}T{time}" if date else time


def departure_of(scenario: Scenario) -> Departure | None:
    return None if scenario.depart is None else Departure.of(scenario.depart)


def rides(scenario: Scenario, network: RoadNetwork) -> bool:
    """Whether a timetable is in use, which always takes a departure."""
    return bool(scenario.modes and network.journeys.days_for(scenario.modes))


def depends_on_date(scenario: Scenario, network: RoadNetwork) -> bool:
    """Whether some roads are slowed or closed only on certain days."""
    return bool(scenario.changes.first_dated or network.journeys.hours.weekdays)


def query_options(scenario: Scenario, network: RoadNetwork) -> QueryOptions:
    if scenario.depart is None or network.journeys.days is None or rides(scenario, network):
        return QueryOptions(scenario.depart, scenario.modes)
    # The date is left out unless it matters. To the engine, no rule would mean "by any public transport".
    depart = scenario.depart if depends_on_date(scenario, network) else scenario.depart.rpartition("T")[2]
    return QueryOptions(depart, scenario.modes or network.journeys.own_rule)


def with_valid_departure(scenario: Scenario, network: RoadNetwork) -> tuple[Scenario, list[str]]:
    """Return the scenario with a departure that its network can answer, and what had to be changed for that.

    The departure is on the network's clock and on a day of its timetables, and the metric is the time. Timetables and
    timed changes always get one.
    """
    days, departure, problems = network.journeys.days, departure_of(scenario), []
    if departure is None and days and rides(scenario, network):
        departure = Departure(days.usual_time)
    dated = scenario.changes.first_dated
    departure = departure or dated or next(iter(scenario.changes.moments), None)
    if departure is None:
        return scenario, []
    if days and departure.date and departure.zone:
        departure = Departure.of(departure.on(departure.date, days.zone))
    date = departure.date or (days.usual if days else dated.date if dated else ORDINARY_DAY)
    date = date if days or depends_on_date(scenario, network) else None
    if days and date and not days.first <= date <= days.last:
        problems.append(f"There is no timetable for {date}: it runs from {days.first} to {days.last}.")
        date = days.usual
    timed = clock_metric(network.metrics)
    metric = timed if timed in network.metrics else scenario.metric
    return replace(scenario, depart=depart_text(departure.seconds, date), metric=metric), problems
