"""Many piecewise linear functions of the time of day at once, and the waiting that makes them first in, first out.

The searches need travel times that are continuous, and by which leaving later never arrives earlier. So a jump
becomes a ramp that is a millisecond wide, and wherever a later start would arrive earlier, the traveller waits.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import subroutine
from ..support import DAY
from ..support.arrays import Array, offsets, ranges

POINT = np.dtype([("time", "f8"), ("value", "f8"), ("slope", "f8")])
NEVER = 100.0 * DAY  # the seconds that an arc takes if it is closed for the whole day
_CLOSED = 1e18  # stands in for infinity, so that slopes stay finite
# A ramp ends this long before its jump, so that whoever is there on the second meets the new value despite rounding.
_RAMP = 2.0**-10


class Curves(NamedTuple):
    """Curve i has the points first[i]..first[i + 1], of which the first is at midnight. From each point, the curve
    follows that point's slope until the next one, where it may jump."""

    first: Array
    points: Array

    @staticmethod
    def one(points: Array) -> "Curves":
        return Curves(np.array([0, len(points)]), points)

    @staticmethod
    def of(owners: Array, times: Array, values: Array, slopes: Array) -> "Curves":
        """From points in order of their curve and their time. A curve's last piece runs on into the next day."""
        first, points = offsets(np.bincount(owners)), np.zeros(len(times), POINT)
        points["time"], points["value"], points["slope"] = times, values, slopes
        lacking = times[first[:-1]] > 0
        if not lacking.any():
            return Curves(first, points)
        midnights = points[first[1:][lacking] - 1]
        midnights["value"] += midnights["slope"] * (DAY - midnights["time"])
        midnights["time"] = 0
        return Curves(offsets(np.diff(first) + lacking), np.insert(points, first[:-1][lacking], midnights))

    @staticmethod
    def through(owners: Array, times: Array, values: Array) -> "Curves":
        """Return the continuous curves through points that are in order of their curve and their time."""
        following, lengths = steps_between(owners, times)
        return Curves.of(owners, times, values, (values[following] - values) / lengths)

    @property
    def owners(self) -> Array:
        """By point: its curve."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def taken(self, curves: Array) -> "Curves":
        counts = np.diff(self.first)[curves]
        return Curves(offsets(counts), self.points[ranges(self.first[curves], counts)])

    def scaled(self, factors: Array, addends: Array | None = None) -> "Curves":
        """Multiply each curve by its factor, and then add its addend."""
        points, owners = self.points.copy(), self.owners
        points["value"] *= factors[owners]
        points["slope"] *= factors[owners]
        points["value"] += 0 if addends is None else addends[owners]
        return Curves(self.first, points)

    def extreme(self, which: Any, field: str = "value") -> Array:
        """By curve: the `np.minimum` or the `np.maximum` of a field of its points."""
        return np.asarray(which.reduceat(self.points[field], self.first[:-1]))

    def above_least(self) -> tuple[Array, "Curves"]:
        """Return each continuous curve's least value, and the curves less that."""
        least = self.extreme(np.minimum)
        return least, self.scaled(np.ones(len(least)), -least)

    def at(self, owners: Array, times: Array) -> tuple[Array, Array]:
        """Return the value and the slope of each of these curves at the time beside it."""
        point = self.points[np.searchsorted(_keys(self.owners, self.points["time"]), _keys(owners, times), "right") - 1]
        return point["value"] + point["slope"] * (times - point["time"]), point["slope"]

    def value_at(self, clock: float) -> float:
        """Of the first curve."""
        return float(self.at(np.zeros(1), np.array([clock % DAY]))[0][0])

    def cut_at(self, owners: Array, times: Array) -> "Curves":
        """Return the same curves, with further points at these times."""
        keys = np.union1d(_keys(self.owners, self.points["time"]), _keys(owners, times % DAY))
        return Curves.of(keys.real.astype(np.int64), keys.imag, *self.at(keys.real, keys.imag))

    def multiplied(self, owners: Array, starts: Array, ends: Array, factors: Array) -> "Curves":
        """Multiply each of these curves by a factor, from a start to an end within the day. Infinity closes it."""
        if not len(owners):
            return self
        cut = self.cut_at(np.tile(owners, 2), np.append(starts, ends))
        keys, points = _keys(cut.owners, cut.points["time"]), cut.points
        begins, stops = (np.searchsorted(keys, _keys(owners, times)) for times in (starts, ends))
        product = np.ones(len(points))
        np.multiply.at(product, ranges(begins, stops - begins), np.repeat(factors, stops - begins))
        is_open = product < np.inf
        product[~is_open] = 0
        points["value"] = np.where(is_open, points["value"] * product, _CLOSED)
        points["slope"] *= product
        return cut

    def made_continuous(self) -> "Curves":
        """Replace each jump by a ramp that comes just before it. Meanwhile the higher of the two values holds."""
        owners, (times, values, slopes) = self.owners, (self.points[name] for name in POINT.names or ())
        following, lengths = steps_between(owners, times)
        ends, after = times + lengths, values[following]
        before = values + slopes * (lengths - 2 * _RAMP)
        jumps = ~np.isclose(values + slopes * lengths, after, rtol=1e-12, atol=1e-9) & (lengths > 3 * _RAMP)
        kept = np.stack([np.ones(len(times), np.bool_), jumps, jumps & (after > before)], axis=1)
        all_times = np.stack([times, ends - 2 * _RAMP, ends - _RAMP], axis=1)
        all_values = np.stack([values, before, after], axis=1)
        return Curves.through(np.repeat(owners, kept.sum(axis=1)), all_times[kept], np.maximum(all_values[kept], 0))

    def with_waiting(self) -> "Curves":
        """Take continuous curves as times of driving, and return the times to arrive for whoever may wait first."""
        owners, times, values = self.owners, self.points["time"], self.points["value"]
        arrivals, (following, lengths) = times + values, steps_between(owners, times)
        tomorrow = np.minimum.reduceat(arrivals, self.first[:-1]) + DAY
        earliest = np.minimum(_least_onwards(arrivals, self.first), tomorrow[owners])
        past_midnight = DAY * (following <= np.arange(len(times)))
        next_arrival, next_earliest = arrivals[following] + past_midnight, earliest[following] + past_midnight
        # Within a piece, waiting starts to pay where driving at once arrives as late as waiting for a later point.
        crosses = (arrivals < next_earliest) & (earliest[following] < arrivals[following]) & (lengths > 1.5 * _RAMP)
        shares = np.divide(next_earliest - arrivals, next_arrival - arrivals, out=np.zeros(len(times)), where=crosses)
        crossings = times + shares * lengths
        crosses &= (crossings > times + 1e-9) & (crossings < times + lengths - 1e-9)
        kept = np.stack([np.ones(len(times), np.bool_), crosses], axis=1)
        own = np.where(earliest < arrivals, earliest - times, values)
        all_times, all_values = np.stack([times, crossings], axis=1), np.stack([own, next_earliest - crossings], axis=1)
        owners, all_values = np.repeat(owners, 1 + crosses), np.where(all_values < _CLOSED / 1e6, all_values, NEVER)
        return Curves.through(owners, all_times[kept], all_values[kept])

    def for_part(self, share: float) -> "Curves":
        """Take one continuous curve as an arc's time of driving. Return the time for a share of it, with waiting."""
        values = self.points["value"]
        part = np.where(values < _CLOSED, values * share, _CLOSED)
        return Curves.through(self.owners, self.points["time"], part).with_waiting()


@subroutine
def seconds_part_way(driving: Array, share: float, clock: float) -> float:
    """Return what `Curves.for_part` gives at one time of day, in compiled code."""
    now, after_waiting = 0.0, _CLOSED
    for point in driving:
        ahead = point["time"] - clock
        if ahead <= 0:
            now = point["value"] - point["slope"] * ahead
        if point["value"] < _CLOSED:
            after_waiting = min(after_waiting, (ahead if ahead > 0 else ahead + DAY) + share * point["value"])
    return NEVER if after_waiting == _CLOSED else min(share * now, after_waiting)


def steps_between(owners: Array, times: Array) -> tuple[Array, Array]:
    """Return by point the next one of its curve, which after the last is the first; and the seconds until that one."""
    first, following = offsets(np.bincount(owners)), np.arange(1, len(times) + 1)
    following[first[1:] - 1] = first[:-1]
    return following, times[following] - times + DAY * (following <= np.arange(len(times)))


def _keys(owners: Array, times: Array) -> Array:
    """Complex numbers sort by their real part and then by their imaginary one, with no loss of precision."""
    return np.asarray(owners + 1j * times)


def _least_onwards(values: Array, first: Array) -> Array:
    """By point: the least of the values from there to the end of its curve. Each round looks twice as far ahead."""
    counts = np.diff(first)
    least, last, step = values, np.repeat(first[1:] - 1, counts), 1
    while step < counts.max():
        least, step = np.minimum(least, least[np.minimum(np.arange(len(values)) + step, last)]), 2 * step
    return least
