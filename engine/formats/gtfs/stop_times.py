"""Where and when each trip calls, and how often it runs."""

import numpy as np

from ...network.geometry import great_circle
from ...support import DAY, counted
from ...support.arrays import Array, offsets, ranges
from ..tables.table import Table
from .feed import Calls, Runs, Stops
from .folder import BLANK, Folder, codes, refer, times

_NONE_ALLOWED = 1  # of pickup_type and drop_off_type; 2 and 3 are by arrangement
_MOST_CALLS = 50_000_000


def read_calls(folder: Folder, trip_numbers: dict[str, int], stop_numbers: dict[str, int], places: Stops) -> Calls:
    table = _without_on_demand_trips(folder, folder.table("stop_times", "trip_id"))
    trips, sequence = refer(table, "trip_id", trip_numbers, "trips.txt"), table.required_numbers("stop_sequence")
    rows = np.lexsort((sequence, trips))

    def refuse(wrong: Array, cause: str) -> None:
        if wrong.any():
            raise table.error(int(rows[wrong].min()), cause)

    trips, stops = trips[rows], refer(table, "stop_id", stop_numbers, "stops.txt")[rows]
    begins, ends = np.diff(trips, prepend=-1) != 0, np.diff(trips, append=-1) != 0
    refuse(~begins & (np.diff(sequence[rows], prepend=0) == 0), "this trip has the same stop_sequence twice.")
    lon, lat = places.lon[stops], places.lat[stops]
    refuse(~((np.abs(lon) <= 180) & (np.abs(lat) <= 90)), "this stop has no valid stop_lat and stop_lon in stops.txt.")
    arrivals, departures = (times(table, column)[rows] for column in ("arrival_time", "departure_time"))
    arrivals = np.where(arrivals == BLANK, departures, arrivals)
    departures = np.where(departures == BLANK, arrivals, departures)
    timed = arrivals != BLANK
    refuse((begins | ends) & ~timed, "a trip's first and last stop must have a time.")

    moments = np.stack([arrivals[timed], departures[timed]], axis=1).ravel()
    if late := _run_on_past_midnight(moments, np.repeat(trips[timed], 2)):
        folder.reading.warn(
            f"{folder.name}: the clock starts again at midnight on {counted(late, 'trip')}; read as running past 24:00."
        )
    backwards = np.zeros(len(rows), np.bool_)
    steps = np.diff(moments, prepend=0).reshape(-1, 2)
    backwards[timed] = ((steps[:, 0] < 0) & ~begins[timed]) | (steps[:, 1] < 0)
    refuse(backwards, "this time is earlier than the one before it on the same trip.")
    arrivals[timed], departures[timed] = moments[::2], moments[1::2]

    if not timed.all():
        hops = great_circle(np.roll(lon, 1), np.roll(lat, 1), lon, lat)
        _interpolate(
            arrivals, departures, np.cumsum(np.where(begins, 0, hops)), table.numbers("shape_dist_traveled")[rows]
        )
        blank = f"{np.count_nonzero(~timed):,} of {counted(len(rows), 'stop time')}"
        folder.reading.note(f"{folder.name}: {blank} are blank, and are interpolated by distance.")
    allowed = (codes(table, column, range(4), 0)[rows] != _NONE_ALLOWED for column in ("pickup_type", "drop_off_type"))
    return Calls(offsets(np.bincount(trips, minlength=len(trip_numbers))), stops, arrivals, departures, *allowed)


def _without_on_demand_trips(folder: Folder, table: Table) -> Table:
    trips = table.required("trip_id")
    flexible = {trip for trip, window in zip(trips, table.texts("start_pickup_drop_off_window"), strict=True) if window}
    if not flexible:
        return table
    folder.reading.warn(f"{folder.name}: {counted(len(flexible), 'on-demand trip')} with no fixed times, left out.")
    return table.only([row for row, trip in enumerate(trips) if trip not in flexible])


def _run_on_past_midnight(moments: Array, trips: Array) -> int:
    """Some feeds write 23:50, 00:20 for 23:50, 24:20. Mends those, and returns on how many trips."""
    same_trip = np.diff(trips, prepend=-1) == 0
    wraps = same_trip & (np.diff(moments, prepend=0) < -0.75 * DAY)
    so_far = np.cumsum(wraps)
    moments += DAY * (so_far - np.maximum.accumulate(np.where(same_trip, 0, so_far)))
    return len(np.unique(trips[wraps]))


def _interpolate(arrivals: Array, departures: Array, straight: Array, travelled: Array) -> None:
    """By the feed's own distances where a whole gap has them, else by straight lines, else evenly."""
    places, timed = np.arange(len(arrivals)), arrivals != BLANK
    blank = places[~timed]
    before = np.maximum.accumulate(np.where(timed, places, 0))[blank]
    after = np.minimum.accumulate(np.where(timed, places, len(places))[::-1])[::-1][blank]
    share = (blank - before) / (after - before)
    for distance in (straight, travelled):
        faults = np.cumsum(~(np.diff(distance, prepend=0) >= 0))
        usable = (faults[after] == faults[before]) & (distance[after] > distance[before])
        share = np.divide(
            distance[blank] - distance[before], distance[after] - distance[before], out=share, where=usable
        )
    arrivals[blank] = departures[blank] = departures[before] + np.rint(share * (arrivals[after] - departures[before]))


def read_runs(folder: Folder, trip_numbers: dict[str, int], calls: Calls) -> Runs:
    sizes = np.diff(calls.first)
    once = sizes >= 2
    trips, shifts = np.empty((2, 0), np.int64)
    if table := folder.optional("frequencies", "trip_id"):
        listed, headways = refer(table, "trip_id", trip_numbers, "trips.txt"), table.required_numbers("headway_secs")
        starts, ends = times(table, "start_time"), times(table, "end_time")
        table.refuse_first(
            (starts == BLANK) | (ends < starts), "it needs a start_time, and an end_time that is no earlier."
        )
        table.refuse_first((headways < 1) | (headways % 1 != 0), "headway_secs must be a whole number from 1.")
        headways = np.minimum(headways, ends + 1).astype(np.int64)
        counts = -((starts - ends) // headways) * once[listed]  # the last one leaves before end_time
        table.refuse_first(
            np.cumsum(counts * sizes[listed]) > _MOST_CALLS, f"this makes over {_MOST_CALLS:,} stop times."
        )
        trips, once[listed] = np.repeat(listed, counts), False
        leaving = np.repeat(starts, counts) + ranges(np.zeros_like(counts), counts) * np.repeat(headways, counts)
        shifts = leaving - calls.departures[calls.first[trips]]
        if not codes(table, "exact_times", range(2), 0).all():
            folder.reading.note(
                f"{folder.name}: vehicles with only a frequency are taken to leave exactly at its steps."
            )
    return Runs(np.concatenate([np.flatnonzero(once), trips]), np.concatenate([np.zeros(once.sum(), np.int64), shifts]))
