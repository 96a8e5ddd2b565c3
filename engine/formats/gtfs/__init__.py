"""GTFS timetables, as a zip archive or a folder."""

import os
import zoneinfo
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...network.tables import BUS, FERRY, RAIL, TRAM
from ...support import counted, file_error, quoted
from ..sources.files import unreadable
from ..sources.folders import extracted, is_bundle
from ..tables.table import Table
from .calendars import read_calendar
from .feed import Feed, Stops
from .folder import Folder, numbered, refer
from .stop_times import read_calls, read_runs
from .transfers import read_transfers

__all__ = ["Feed", "read_feed"]

# Lifts and funiculars count as trams. From 100 up, the extended types go by their hundreds.
_MODES = {0: TRAM, 1: RAIL, 2: RAIL, 3: BUS, 4: FERRY, 5: TRAM, 6: TRAM, 7: TRAM, 11: BUS, 12: RAIL}
_MODES |= {100 * kind: RAIL for kind in (1, 3, 4, 5, 6)} | {100 * kind: BUS for kind in (2, 7, 8, 15)}
_MODES |= {900: TRAM, 1000: FERRY, 1200: FERRY, 1300: TRAM, 1400: TRAM}
_UNUSED = {"pathways.txt": "walks inside stations", "locations.geojson": "on-demand zones"}


def read_feed(path: Path, title: str = "") -> Feed:
    with _files(path) as folder:
        stops, routes, trips = (folder.table(name, name[:-1] + "_id") for name in ("stops", "routes", "trips"))
        stop_numbers, route_numbers = numbered(stops, "stop_id"), numbered(routes, "route_id")
        trip_numbers = numbered(trips, "trip_id")
        places = Stops(
            list(stop_numbers), stops.texts("stop_name"), stops.numbers("stop_lon"), stops.numbers("stop_lat")
        )
        calls = read_calls(folder, trip_numbers, stop_numbers, places)
        services, calendar = read_calendar(folder)
        feed = Feed(
            title or path.name,
            _time_zone(folder),
            places,
            [
                short or long or name
                for name, short, long in zip(
                    route_numbers, *map(routes.texts, ("route_short_name", "route_long_name")), strict=True
                )
            ],
            _modes(routes),
            refer(trips, "route_id", route_numbers, "routes.txt"),
            refer(trips, "service_id", services, "calendar.txt or calendar_dates.txt"),
            trips.texts("trip_headsign"),
            calls,
            read_runs(folder, trip_numbers, calls),
            calendar,
            read_transfers(folder, stops, stop_numbers, route_numbers, trip_numbers),
            folder.reading.notes,
            folder.reading.warnings,
        )
        unused = [f"{what} ({name})" for name, what in _UNUSED.items() if name in folder.files]
    if not len(feed.runs.trips) or feed.days is None:
        raise file_error(path, "no trip of this feed runs on any day.")
    feed.warnings.extend(f"{feed.name}: {each} are not applied." for each in unused)
    first, last = feed.days
    size = f"{counted(len(routes), 'line')}, {counted(len(stops), 'stop')} and {counted(len(trips), 'trip')}"
    feed.notes.insert(0, f"Read {feed.name} as GTFS: {size}, from {first} to {last}.")
    return feed


@contextmanager
def _files(path: Path) -> Iterator[Folder]:
    if not os.path.exists(path):  # noqa: PTH110 (pathlib's can raise)
        raise file_error(path, "there is no such file.")
    if path.is_dir():
        with unreadable(path):
            files = list(path.iterdir())
        yield Folder(path, files)
    elif is_bundle(path):
        with extracted(path) as folder:
            yield Folder(path, list(folder.rglob("*")))
    else:
        raise file_error(path, "this is not a GTFS feed, which is a zip archive or a folder of several tables.")


def _modes(routes: Table) -> list[int]:
    modes = []
    for row, kind in enumerate(routes.required_numbers("route_type").tolist()):
        if (mode := _MODES.get(kind if kind < 100 else kind // 100 * 100)) is None:
            raise routes.error(row, f"route_type {kind:g} is no kind of bus, tram, rail or ferry.")
        modes.append(mode)
    return modes


def _time_zone(folder: Folder) -> zoneinfo.ZoneInfo | None:
    agencies = folder.optional("agency", "agency_timezone")
    if not agencies or not len(agencies) or not (name := agencies.texts("agency_timezone")[0]):
        folder.reading.warn(f"{folder.name} names no time zone, so its clocks are taken never to change.")
        return None
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise agencies.error(0, f"{quoted(name)} is not a time zone, such as Europe/Paris.") from None
