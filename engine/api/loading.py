"""From a path to a Network."""

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...data import BUNDLED_FEEDS
from ..dynamic.other_modes import with_other_modes
from ..dynamic.profiles import RUSH_HOUR, SYNTHETIC
from ..dynamic.stops import Linked, with_stops
from ..errors import CancelledError, WayfrontError, file_error, quoted
from ..formats.arc_tables import TravelTimes, as_path, read_travel_times
from ..formats.choices import checked
from ..formats.gtfs import Feed, read_feed
from ..formats.loading import read_network
from ..network.builder import build
from ..workers import report
from .network import Background, Network, with_travel_times

AnyPath = str | os.PathLike[str]


def load(
    path: AnyPath | None = None,
    *,
    cache: bool = True,
    travel_times: AnyPath | None = None,
    gtfs: Iterable[AnyPath] | AnyPath | None = (),
    **choices: Any,
) -> Network:
    """Open a network file, folder or archive; a bundled network; or a generated one such as `grid:nodes=900`.

    Companion files are found beside the one given. With no path, this gives the bundled city. `travel_times` is a
    CSV file of them by the clock, or "rush-hour"; `gtfs` are timetables. The `choices`, such as `profile="bike"` or
    `cost_column="minutes"`, are listed in docs/formats.md.
    """
    if not isinstance(path, str | os.PathLike | None) or path == "" or "\0" in str(path):
        raise WayfrontError(f"Expected a path or the name of a bundled network, not {quoted(path)}.")
    if not isinstance(cache, bool | int | None):
        raise WayfrontError(f"cache must be True or False, not {quoted(cache)}.")
    given = checked(choices)
    normalise, top_speed, collapse = (given.pop(name, None) for name in ("normalise", "top_speed", "collapse"))
    listed: Any = [] if gtfs is None else [gtfs] if isinstance(gtfs, str) or not np.iterable(gtfs) else gtfs
    feeds, times = list(map(_feed, listed)), travel_times_from(travel_times)
    network = _network(path, given | {"all_modes": True} if feeds else given, cache, feeds, times)
    try:
        if normalise or (normalise is None and top_speed is not None):
            network = network.normalised(top_speed=top_speed)
        network = network.collapsed() if collapse else network
    except CancelledError:
        raise
    except WayfrontError as error:
        raise WayfrontError(f"{path}: {error}") from None
    return network if times is None else with_travel_times(network, times)


def travel_times_from(source: AnyPath | None) -> TravelTimes | str | None:
    if source is None or (isinstance(source, str) and source == RUSH_HOUR):
        return source
    return read_travel_times(as_path(source, "a file of travel times"))


def _feed(source: object) -> Feed:
    if isinstance(source, str) and source in BUNDLED_FEEDS:
        return read_feed(*BUNDLED_FEEDS[source])
    return read_feed(as_path(source, "a GTFS feed"))


def _network(
    path: AnyPath | None, given: dict[str, Any], cache: bool, feeds: list[Feed], times: TravelTimes | str | None
) -> Network:
    tables, file = read_network(path, given, cache)
    report("Building the network")
    tables = replace(
        tables,
        warnings=tables.warnings
        + (times.rows.warnings if isinstance(times, TravelTimes) else [SYNTHETIC] * bool(times)),
    )
    linked: list[Linked] = []
    try:
        tables = with_other_modes(tables) if given.get("all_modes") else tables
        if feeds:
            tables, linked = with_stops(tables, feeds)
        contents = build(tables)
    except CancelledError:
        raise
    except WayfrontError as error:
        raise file_error(file, str(error)) from None
    # Only OpenStreetMap says more about other modes than its first reading kept.
    again = partial(_network, file.absolute(), given | {"all_modes": True}, cache, [], times)
    return Network(contents, Background(again if "profile" in tables.form.choices else None, feeds=linked))
