"""Travel times that vary, piecewise linearly, over a day that repeats."""

from typing import Any, NamedTuple

import numpy as np

from ..formats.arc_tables import TravelTimes, as_paths, listed, read_travel_times
from ..network.builder import NetworkData
from ..network.classes import classes_of
from ..network.tables import CAR
from ..support import DAY, WayfrontError
from ..support.arrays import Array, MaskArray, offsets
from .curves import NEVER, POINT, Curves
from .hours import NO_HOURS, HoursOfDay
from .measured_times import MeasuredTimes

RUSH_HOUR = "rush-hour"
SYNTHETIC = "The rush hour is synthetic: a made-up pattern by road class, not measured traffic."
# By the hour, how near the traffic is to its peak; and by road class, the share of its time that a road then loses.
_RUSH = {0: 0.0, 6: 0.0, 8: 1.0, 10: 0.2, 15.5: 0.25, 18: 1.0, 20.5: 0.05, 23: 0.0}
_PEAK_DELAY = np.array([0.1, 0.25, 0.6, 1.0, 1.5])
_LONGEST_DELAY = 8000  # seconds; it must ebb away more slowly than time passes
_MOST_DRIVING_POINTS = 65_535


class Profiles(NamedTuple):
    """An arc takes its `least` seconds, plus its `rise` times its shape's value. Each shape has a point at midnight.

    Where it may pay to wait before entering an arc, its shape includes the wait. The next shape then has the seconds
    of driving alone, from which the time for a part of the arc is worked out.
    """

    least: Array
    rise: Array
    shape: Array  # by arc, where its rise is not 0
    may_wait: MaskArray  # by arc
    first: Array  # by shape
    points: Array

    @staticmethod
    def constant(seconds: Array) -> "Profiles":
        count = len(seconds)
        by_arc = np.zeros(count), np.zeros(count, np.int64), np.zeros(count, np.bool_)
        return Profiles(seconds.astype(np.float64), *by_arc, np.arange(2), np.zeros(1, POINT))

    @property
    def has_shut_arcs(self) -> bool:
        """Whether some arc is closed for the whole day, and so takes NEVER."""
        return bool((self.may_wait & (self.least >= NEVER)).any())

    def seconds_at(self, clock: float) -> Array:
        """By arc."""
        passed = np.add.reduceat(self.points["time"] <= clock % DAY, self.first[:-1], dtype=np.int64)
        point = self.points[self.first[:-1] + passed - 1]
        return np.asarray(
            self.least + self.rise * (point["value"] + point["slope"] * (clock % DAY - point["time"]))[self.shape]
        )

    def curves_of(self, arcs: Array) -> Curves:
        """Return the seconds that each of these arcs takes."""
        return Curves(self.first, self.points).taken(self.shape[arcs]).scaled(self.rise[arcs], self.least[arcs])

    def with_shapes(self, shapes: Curves) -> "Profiles":
        """Add shapes, whose numbers follow those of the present ones."""
        first = offsets(np.append(np.diff(self.first), np.diff(shapes.first)))
        return self._replace(first=first, points=np.concatenate([self.points, shapes.points]))


def profiles_of(
    network: NetworkData, metric: str, source: TravelTimes | str | None, hours: HoursOfDay = NO_HOURS
) -> Profiles:
    """`source` is the rows of files, or RUSH_HOUR. A jam multiplies a whole profile, and so do the `hours`."""
    usual = Profiles.constant(network.metrics[metric].values * (network.seconds_per_unit or 1))
    usual = _with_rush_hour(network, usual) if is_synthetic(source) else usual
    measured = MeasuredTimes.of(network, source) if isinstance(source, TravelTimes) and len(source.clock) else None
    profiles = _with_measured(usual, measured) if measured else usual
    timed_arcs, starts, ends, factors = hours.columns
    arcs = np.union1d(timed_arcs, measured.arcs_with_drops() if measured else timed_arcs)
    if not len(arcs):
        return profiles
    driving = usual.curves_of(arcs)
    driving = measured.over(driving, arcs) if measured else driving
    driving = driving.multiplied(np.searchsorted(arcs, timed_arcs), starts, ends, factors)
    return _with_waiting(profiles, arcs, driving.made_continuous())


def _with_rush_hour(network: NetworkData, constant: Profiles) -> Profiles:
    first, points = Curves.through(
        np.zeros(len(_RUSH), np.int64), 3600 * np.array(list(_RUSH)), np.array(list(_RUSH.values()))
    )
    delays = constant.least * _PEAK_DELAY[classes_of(network.unchanged or network)] * (network.arc_modes == CAR)
    return constant._replace(rise=np.minimum(delays, _LONGEST_DELAY), first=first, points=points)


def _with_measured(usual: Profiles, measured: MeasuredTimes) -> Profiles:
    """The arcs of one pair of nodes share a shape."""
    (least, shapes), pair = measured.curves.above_least(), measured.pair_of_arc
    varies, is_measured = shapes.extreme(np.maximum) > 0, pair >= 0
    return usual.with_shapes(shapes)._replace(
        least=np.where(is_measured, least[pair] * measured.scale, usual.least),
        rise=np.where(is_measured, measured.scale * varies[pair], usual.rise),
        shape=np.where(is_measured, pair + len(usual.first) - 1, usual.shape),
    )


def _with_waiting(profiles: Profiles, arcs: Array, driving: Curves) -> Profiles:
    """Give each of these arcs two shapes of its own: one with the waiting, and then the `driving` alone."""
    if np.diff(driving.first).max() > _MOST_DRIVING_POINTS:
        raise WayfrontError(f"The travel time of one arc may have at most {_MOST_DRIVING_POINTS:,} points in a day.")
    least, with_waiting = driving.with_waiting().above_least()
    count = len(arcs)
    both = Curves(
        np.append(with_waiting.first[:-1], driving.first + len(with_waiting.points)),
        np.concatenate([with_waiting.points, driving.points]),
    )
    result = profiles.with_shapes(both.taken(np.arange(2 * count).reshape(2, count).T.ravel()))
    result.least[arcs], result.rise[arcs], result.may_wait[arcs] = least, 1, True
    result.shape[arcs] = len(profiles.first) - 1 + 2 * np.arange(count)
    return result


def travel_times_from(sources: Any, encoding: str | None = None) -> TravelTimes | str | None:
    """Read one source or several, each of which is a file or RUSH_HOUR. The files go on top of the rush hour."""
    given = listed(sources)
    files = [each for each in given if not (isinstance(each, str) and each == RUSH_HOUR)]
    if not files:
        return RUSH_HOUR if given else None
    times = read_travel_times(*as_paths(files, "a file of travel times"), encoding=encoding)
    return times._replace(on_rush_hour=len(files) < len(given))


def is_synthetic(source: TravelTimes | str | None) -> bool:
    return source.on_rush_hour if isinstance(source, TravelTimes) else source == RUSH_HOUR
