"""What a scenario's departure and mode rule come to on a network."""

import datetime
from dataclasses import replace

from ...engine.routing import QueryOptions, RoadNetwork
from ...engine.support import DAY, Departure, clock_text
from ...engine.traffic import clock_metric
from .scenario import Scenario


def depart_text(clock: float, date: datetime.date | None) -> str:
    time = clock_text(round(clock) % DAY)
    return f"{date}T{time}" if date else time


def departure_of(scenario: Scenario) -> Departure | None:
    return None if scenario.depart is None else Departure.of(scenario.depart)


def rides(scenario: Scenario, network: RoadNetwork) -> bool:
    """Whether a timetable is in use, which always takes a departure."""
    return bool(scenario.modes and network.journeys.days_for(scenario.modes))


def query_options(scenario: Scenario, network: RoadNetwork) -> QueryOptions:
    if scenario.depart is None or network.journeys.days is None or rides(scenario, network):
        return QueryOptions(scenario.depart, scenario.modes)
    # The date is for timetables alone. To the engine, no rule would mean "by any public transport".
    return QueryOptions(scenario.depart.rpartition("T")[2], scenario.modes or network.journeys.own_rule)


def with_valid_departure(scenario: Scenario, network: RoadNetwork) -> tuple[Scenario, list[str]]:
    """On the network's clock, on a day of its timetables, and by the metric that is time; and what had to give."""
    days, departure, problems = network.journeys.days, departure_of(scenario), []
    if departure is None and days and rides(scenario, network):
        departure = Departure(days.usual_time)
    if departure is None:
        return scenario, []
    if days and departure.date and departure.zone:
        departure = Departure.of(departure.on(departure.date, days.zone))
    date = (departure.date or days.usual) if days else None
    if days and date and not days.first <= date <= days.last:
        problems.append(f"There is no timetable for {date}: it runs from {days.first} to {days.last}.")
        date = days.usual
    timed = clock_metric(network.metrics)
    metric = timed if timed in network.metrics else scenario.metric
    return replace(scenario, depart=depart_text(departure.seconds, date), metric=metric), problems
