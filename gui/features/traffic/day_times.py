"""A trip's travel time over the day. It runs on workers."""

import datetime
from typing import NamedTuple

import numpy as np

from ....engine.routing import DayProfiles, End, Planner, QueryOptions, RoadNetwork
from ....engine.support import DAY, report
from ....engine.support.arrays import Array
from ....engine.techniques import BASELINE
from ....engine.traffic import values_at
from ...model.conditions import depart_text

STEP_SECONDS = 900
_MOST_NODES = 500_000  # the hierarchy of a profile search takes some 2 kB for each, and thrice that to prepare
_READ_OUT = np.arange(0, DAY, 300)  # so that a straight stretch has points to hover over


class DayTimes(NamedTuple):
    departures: Array
    seconds: Array  # infinite where there is no route
    changes: Array | None = None  # the departures at which the best route changes; None if these are only samples


def has_profiles(network: RoadNetwork, modes: str | None) -> bool:
    """Whether the exact profile search applies, which needs travel times that are the same on every day."""
    own_hours = network.data.link_hours
    is_daily = not network.journeys.hours.weekdays and not (own_hours and own_hours.unapplied_reasons)
    return network.journeys.varies and is_daily and modes is None and network.node_count <= _MOST_NODES


def prepare_profiles(network: RoadNetwork, metric: str) -> DayProfiles:
    return DayProfiles(network, metric, use_cache=network.data.factors is None)


def by_profile_search(profiles: DayProfiles, trip: tuple[End, End]) -> DayTimes:
    profile = profiles.between(*trip)
    if profile is None:
        return DayTimes(_READ_OUT, np.full(len(_READ_OUT), np.inf), np.empty(0))
    departures = np.union1d(profile.seconds["time"], _READ_OUT)
    return DayTimes(departures, values_at(profile.seconds, departures), profile.changes)


def by_samples(
    network: RoadNetwork, metric: str, trip: tuple[End, End], date: datetime.date | None, modes: str | None
) -> DayTimes:
    planner, departures, seconds = Planner(network, BASELINE, metric), np.arange(0, DAY, STEP_SECONDS), list[float]()
    varies = network.journeys.varies or network.journeys.days_for(modes) is not None
    for clock in departures[: None if varies else 1].tolist():
        report("Trying departures", clock / DAY)
        seconds.append(planner.answer(*trip, QueryOptions(depart_text(clock, date), modes)).cost)
    return DayTimes(departures, np.resize(np.array(seconds, float), len(departures)))
