"""The rules for changing vehicles."""

import itertools

import numpy as np

from ..tables.table import Table
from .feed import ANY, FORBIDDEN, Transfer
from .folder import Folder, codes, refer

_MINIMUM_TIME, _NOT_POSSIBLE, _IN_SEAT = 2, 3, 4


def read_transfers(
    folder: Folder, stops: Table, stop_numbers: dict[str, int], lines: dict[str, int], trips: dict[str, int]
) -> list[Transfer]:
    """A rule for a station becomes one for each of its platforms."""
    table = folder.optional("transfers", "transfer_type")
    if not table:
        return []
    platforms: dict[int, list[int]] = {}
    for stop, (parent, kind) in enumerate(
        zip(stops.texts("parent_station"), stops.texts("location_type"), strict=True)
    ):
        if parent in stop_numbers and kind in ("", "0"):
            platforms.setdefault(stop_numbers[parent], []).append(stop)
    kinds, minimum = codes(table, "transfer_type", range(6), 0), np.nan_to_num(table.numbers("min_transfer_time"))
    table.refuse_first(minimum < 0, "min_transfer_time must not be negative.")
    seconds = np.select(
        [kinds == _MINIMUM_TIME, kinds == _NOT_POSSIBLE], [np.ceil(minimum).clip(max=FORBIDDEN), FORBIDDEN]
    )
    columns = [
        refer(table, f"{end}_{name}_id", numbers, f"{name}s.txt", optional=True)
        for name, numbers in (("stop", stop_numbers), ("route", lines), ("trip", trips))
        for end in ("from", "to")
    ]
    table.refuse_first(
        (np.minimum(*columns[:2]) == ANY) & (kinds < _IN_SEAT), "it needs a from_stop_id and a to_stop_id."
    )
    if (kinds == _IN_SEAT).any():
        folder.reading.warn(f"{folder.name}: in-seat transfers are read as changes of vehicle that take no time.")
    rules = []
    for row in np.flatnonzero(kinds <= _IN_SEAT).tolist():
        one, other, from_line, to_line, from_trip, to_trip = (int(column[row]) for column in columns)
        named_trips = (from_trip != ANY) + (to_trip != ANY)
        named_lines = (from_trip == ANY != from_line) + (to_trip == ANY != to_line)
        rank = named_trips, named_lines, (one not in platforms) + (other not in platforms)
        rules += [
            Transfer(rank, *ends, from_line, to_line, from_trip, to_trip, int(seconds[row]))
            for ends in itertools.product(platforms.get(one, [one]), platforms.get(other, [other]))
        ]
    return rules
