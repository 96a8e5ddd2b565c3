"""The rules for changing vehicles, and for staying on board from one trip to the next."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...support.arrays import Array
from .feed import ANY, FORBIDDEN, Calls, InSeat, Stops, Transfer
from .folder import WRONG, Folder, blanks, codes, is_not, is_not_in, numbers, refer
from .stations import walking_seconds

_RECOMMENDED, _TIMED, _MINIMUM_TIME, _NOT_POSSIBLE, _IN_SEAT, _NOT_IN_SEAT = range(6)
Platforms = dict[int, list[int]]  # by station


def read_transfers(
    folder: Folder, ids: dict[str, dict[str, int]], places: Stops, calls: Calls, change_seconds: int
) -> tuple[list[Transfer], list[InSeat], set[tuple[int, int]]]:
    """Return the rules for changing, those for staying on board, and the pairs of trips between which one must alight.

    `ids` has the numbers of each stop, route and trip. A rule for a station becomes one for each platform.
    """
    table, platforms = folder.optional("transfers", "transfer_type"), places.platforms
    if not table:
        return [], [], set()
    kinds, minimum = codes(table, "transfer_type", range(6), 0), numbers(table, "min_transfer_time")
    faults = [
        (kinds == WRONG, is_not(table, "transfer_type", "from 0 to 5")),
        (
            ~(minimum >= 0) & ~blanks(table, "min_transfer_time") & (kinds == _MINIMUM_TIME),
            is_not(table, "min_transfer_time", "a number from 0"),
        ),
    ]
    columns = []
    for name, end in itertools.product(("stop", "route", "trip"), ("from", "to")):
        columns.append(refer(table, f"{end}_{name}_id", ids[name]))
        faults.append((columns[-1] == WRONG, is_not_in(table, f"{end}_{name}_id", f"{name}s.txt")))
    faults.append(((np.minimum(*columns[:2]) == ANY) & (kinds < _IN_SEAT), "it needs a from_stop_id and a to_stop_id."))
    faults.append(
        ((np.minimum(*columns[4:]) == ANY) & (kinds >= _IN_SEAT), "it needs a from_trip_id and a to_trip_id.")
    )
    is_sound = np.ones(len(table), np.bool_)
    for wrong, cause in faults:
        folder.leave_out(table, wrong & is_sound, "transfer", cause)
        is_sound &= ~wrong
    named, rules = np.stack(columns, axis=1), list[Transfer]()
    for row in np.flatnonzero(is_sound & (kinds < _IN_SEAT)).tolist():
        rules += _rules(kinds.item(row), minimum.item(row), named[row].tolist(), platforms, places, change_seconds)
    # Whoever must alight changes by the usual rules, so type 5 only takes a type 4 back.
    alighting = set(map(tuple, named[is_sound & (kinds == _NOT_IN_SEAT), 4:].tolist()))
    staying = (row for row in named[is_sound & (kinds == _IN_SEAT)].tolist() if tuple(row[4:]) not in alighting)
    return rules, list(dict.fromkeys(filter(None, (_in_seat(row, platforms, calls) for row in staying)))), alighting


def _rules(
    kind: int, minimum: float, named: list[int], platforms: Platforms, places: Stops, usual: int
) -> Iterator[Transfer]:
    one, other, from_line, to_line, from_trip, to_trip = named
    named_trips = (from_trip != ANY) + (to_trip != ANY)
    named_lines = (from_trip == ANY != from_line) + (to_trip == ANY != to_line)
    rank = named_trips, named_lines, (one not in platforms) + (other not in platforms)
    for start, end in itertools.product(platforms.get(one, [one]), platforms.get(other, [other])):
        seconds, is_enough = (0, True) if kind == _TIMED else (usual, False)
        if kind == _NOT_POSSIBLE:
            seconds = FORBIDDEN
        elif kind == _MINIMUM_TIME and minimum >= 0:
            seconds, is_enough = int(min(np.ceil(minimum), FORBIDDEN)), minimum < FORBIDDEN - 1
        elif kind != _TIMED and (named_trips or named_lines):  # a walk that is for these vehicles alone
            seconds, is_enough = int(walking_seconds(places, start, end)), True
        yield Transfer(rank, start, end, from_line, to_line, from_trip, to_trip, seconds, is_enough)


def _in_seat(named: list[int], platforms: Platforms, calls: Calls) -> InSeat | None:
    """From the one trip's last stop to the other's first, unless the row names other stops of theirs."""
    (one, other), (from_trip, to_trip) = named[:2], named[4:]
    before, after = (calls.stops[calls.first[trip] : calls.first[trip + 1]] for trip in (from_trip, to_trip))
    if min(len(before), len(after)) < 2:
        return None

    def places(stops: Array, stop: int) -> list[int]:
        return list(np.flatnonzero(np.isin(stops, platforms.get(stop, [stop]))).tolist())

    last, first = max(places(before[1:], one), default=len(before) - 2) + 1, min(places(after[:-1], other), default=0)
    return InSeat(from_trip, last, to_trip, first)
