"""Reading a race file: a network, and one page or several that each set a scene on it. This runs on a worker.

A page is checked whole against the network, so that a wrong file is refused before anything on show changes.
"""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...data import BUNDLED, BUNDLED_FEEDS
from ...engine.formats import CHOICES, UnusedChoiceError, checked
from ...engine.network import KINDS, SOURCE, TARGET, Point
from ...engine.support import Departure, WayfrontError, quoted
from ...engine.techniques import Spec
from ...engine.traffic import RUSH_HOUR
from ...engine.transit import automaton_for
from .conditions import with_valid_departure
from .loading import index_places, read_changes, read_map, read_travel_times
from .map_data import MapData
from .race import Contender
from .scenario import MAX_PANES, NetworkSource, OverlayChoice, Pane, Place, Scenario, Trip
from .shapes import Box
from .toml_tables import Table
from .viewport import NETWORK, ROUTE, TRIP, Frame

SUFFIX, FORMAT = ".race", 1
END, PLAY = "end", "play"  # in the place of a step
TOOLS = ("streets", "alternatives", "stops", "isochrones", "jams", "time", "transport")
FILE_KEYS = ("format", "title", "network", "reading", "timetables", "pages")
PAGE_KEYS = (
    *("note", "metric", "source", "target", "panes", "changes", "travel_times", "depart", "modes"),
    *("step", "by_time", "select", "view", "bans_at", "inspector", "table", "tool"),
)


@dataclass(frozen=True)
class Page:
    """A question, how to look at it, and what to notice."""

    scenario: Scenario
    note: str = ""
    step: int | str = PLAY
    by_time: bool = False
    selected: int = 0
    frame: Frame = NETWORK
    bans_at: str = ""  # the id of a junction
    inspector: bool = False
    table: bool | None = None  # None leaves it as it is
    tool: str = ""


class RaceFile(NamedTuple):
    path: Path
    title: str
    map_data: MapData
    pages: list[Page]
    problems: list[str]  # what had to be left out


def is_race_file(path: str | None) -> bool:
    return path is not None and path.lower().endswith(SUFFIX)


def is_network_name(text: str) -> bool:
    return text in BUNDLED or text.partition(":")[0] in KINDS


def read_race(path: Path, answers: Mapping[str, Any] | None = None) -> RaceFile:
    """`answers` are further choices of how to read its network. An AmbiguityError asks for those."""
    top = Table.read(path)
    if (version := top.get("format", int, required=True)) != FORMAT:
        advice = "a newer Wayfront wrote this" if version > FORMAT else "there is no such format"
        raise top.error("format", f"it is {version}, and this Wayfront reads {FORMAT}: {advice}.")
    top.allow((*FILE_KEYS, *PAGE_KEYS))
    title, listed = top.get("title", str) or path.stem, top.members("pages", "page")
    pages = [listed.table(key) for key in listed.values]
    for page in pages:
        page.allow(PAGE_KEYS)
    folder = path.resolve().parent
    source = _source(top, folder, all_modes=any(table.get("modes", str) for table in (top, *pages)))
    with top.blaming("network"):
        source, map_data, problems = _read_network(replace(source, choices={**source.choices, **(answers or {})}))
    reader = _PageReader(folder, map_data)
    top.get("panes", list, required=not pages or not all("panes" in page.values for page in pages))
    common = reader.page(top, Page(Scenario(source, map_data.network.metrics[0])))
    return RaceFile(path, title, map_data, [reader.page(page, common) for page in pages] or [common], problems)


def _read_network(source: NetworkSource) -> tuple[NetworkSource, MapData, list[str]]:
    """A race may have been saved with an option that had no effect on its network. It is read without that one."""
    try:
        return source, read_map(source), []
    except UnusedChoiceError as error:
        if error.choice not in source.choices:
            raise
        choices = {name: value for name, value in source.choices.items() if name != error.choice}
        source, map_data, problems = _read_network(replace(source, choices=choices))
        return source, map_data, [f"The reading option {error.choice} does not apply here, and is left out.", *problems]


def unknown_overlay(path: Path, panes: Iterable[Contender]) -> str:
    """The one fault of a file that shows only once an algorithm is prepared; or ""."""
    for number, pane in enumerate(panes, 1):
        if pane.planner:
            titles = [*(each.title for each in pane.planner.algorithm.overlays), OverlayChoice().title]
            if pane.overlay.title not in titles:
                return f"{path}, pane {number}, show: {quoted(pane.overlay.title)} is none of {', '.join(titles)}."
    return ""


def _beside(folder: Path, text: str) -> str:
    return os.path.normpath(folder / text)


def _source(top: Table, folder: Path, *, all_modes: bool) -> NetworkSource:
    name, reading, feeds = (
        top.get("network", str, required=True),
        top.table("reading"),
        top.members("timetables", "timetable"),
    )
    reading.allow(CHOICES)
    choices = {key: reading.get(key, CHOICES[key].kind) for key in reading.values if key != "turns"}
    with top.blaming("reading"):
        choices = checked(choices)
    if turns := reading.texts("turns"):
        choices["turns"] = [_beside(folder, text) for text in turns]
    texts = [feeds.get(key, str) for key in feeds.values]
    gtfs = tuple(text if text in BUNDLED_FEEDS else _beside(folder, text) for text in texts)
    return NetworkSource(name if is_network_name(name) else _beside(folder, name), choices, gtfs, all_modes)


class _PageReader:
    def __init__(self, folder: Path, map_data: MapData) -> None:
        self._folder, self._map_data = folder, map_data

    def page(self, table: Table, common: Page) -> Page:
        """What the table leaves out is as in `common`."""
        scenario = self._scenario(table, common.scenario)
        readers: dict[str, tuple[str, Callable[[], Any]]] = {
            "note": ("note", lambda: table.get("note", str).strip()),
            "step": ("step", lambda: _step(table)),
            "by_time": ("by_time", lambda: table.get("by_time", bool)),
            "select": ("selected", lambda: (table.count("select", 1, len(scenario.panes) or MAX_PANES) or 1) - 1),
            "view": ("frame", lambda: self._frame(table)),
            "bans_at": ("bans_at", lambda: self._junction(table)),
            "inspector": ("inspector", lambda: table.get("inspector", bool)),
            "table": ("table", lambda: table.get("table", bool)),
            "tool": ("tool", lambda: table.one_of("tool", TOOLS)),
        }
        given = {field: read() for key, (field, read) in readers.items() if key in table.values}
        page = replace(common, scenario=scenario, **given)
        if page.by_time and isinstance(page.step, int):
            raise table.error("step", "a race by time cannot be held at a step.")
        return page

    def _scenario(self, table: Table, scenario: Scenario) -> Scenario:
        network, fields = self._map_data.network, dict[str, Any]()
        for key, check in (("metric", network.check_metric), ("depart", Departure.of), ("modes", automaton_for)):
            if (text := table.get(key, str)) is not None:
                with table.blaming(key):
                    if text or key == "metric":
                        check(text)
                fields[key] = text or None
        if "travel_times" in table.values:
            texts = table.texts("travel_times")
            names = tuple(text if text == RUSH_HOUR else _beside(self._folder, text) for text in texts)
            with table.blaming("travel_times"):
                fields["travel_times"] = read_travel_times(network, names)
        if "changes" in table.values:
            rows = table.members("changes", "change")
            listed = [_change(rows, key) for key in rows.values]
            with table.blaming("changes"):
                fields["changes"] = read_changes(network, listed)
        if "panes" in table.values:
            panes = table.members("panes", "pane")
            if not 1 <= len(panes.values) <= MAX_PANES:
                raise table.error("panes", f"there must be from 1 to {MAX_PANES}, not {len(panes.values)}.")
            fields["panes"] = tuple(self._pane(panes, key) for key in panes.values)
        with table.blaming("depart"):
            scenario, problems = with_valid_departure(replace(scenario, **fields), network)
            if problems:
                raise WayfrontError(" ".join(problems))
        return replace(scenario, trip=self._trip(table, scenario))

    def _pane(self, panes: Table, key: str) -> Pane:
        text = panes.get(key, str, dict)
        table = panes.table(key) if isinstance(text, dict) else None
        if table:
            table.allow(("algorithm", "show", "setting", "preparation"))
            text = table.get("algorithm", str, required=True)
        with panes.blaming(key):
            spec = Spec.parse(text)
            spec = Spec.parse(str(self._folder / text.strip())) if spec.file else spec
        if table is None:
            return Pane(spec)
        setting = table.count("setting")
        title = table.get("show", str, required=setting is not None)
        overlay = None if title is None else OverlayChoice(title, setting or 0)
        return Pane(spec, overlay, bool(table.get("preparation", bool)))

    def _trip(self, table: Table, scenario: Scenario) -> Trip:
        ends = list((scenario.trip or Trip())[:2])
        for end, key in ((SOURCE, "source"), (TARGET, "target")):
            given = table.get(key, str, int, dict)
            if isinstance(given, dict):
                ends[end] = self._point(table, key)
            elif given is not None:
                with table.blaming(key):
                    ends[end] = self._place(given, end, scenario.modes)
        return Trip(ends[SOURCE], ends[TARGET])

    def _place(self, given: str | int, end: int, modes: str | None) -> Place:
        node = self._map_data.data.index.find(given)
        return index_places(self._map_data, modes)[end].find(str(given)) if node is None else node

    def _point(self, owner: Table, key: str) -> Point:
        table, geometry = owner.table(key), self._map_data.data.geometry
        if geometry is None:
            raise owner.error(key, "this network has no coordinates.")
        limits = {"lon": 180, "lat": 90} if geometry.projection else {"x": 1e150, "y": 1e150}
        table.allow(limits)
        for axis, limit in limits.items():
            if not abs(table.get(axis, float, required=True)) <= limit:
                raise table.error(axis, f"this must be from {-limit} to {limit}.")
        return Point(*(float(table.values[axis]) for axis in limits))

    def _frame(self, table: Table) -> Frame:
        if isinstance(table.get("view", str, list), str):
            return table.one_of("view", (NETWORK, TRIP, ROUTE)) or NETWORK
        corners = table.members("view", "corner")
        if len(corners.values) != 2:
            raise table.error("view", "this must be two opposite corners.")
        points = [self._point(corners, key) for key in corners.values]
        box = Box.around(*self._map_data.geometry.to_plane(*np.transpose([(each.x, each.y) for each in points])))
        if not all(map(math.isfinite, box)):
            raise table.error("view", "this is too far from the network.")
        return box

    def _junction(self, table: Table) -> str:
        node_id = table.get("bans_at", str, int)
        with table.blaming("bans_at"):
            self._map_data.data.index.position(node_id)
        return str(node_id)


def _step(table: Table) -> int | str:
    if isinstance(table.get("step", int, str), str):
        return table.one_of("step", (PLAY, END)) or PLAY
    return table.count("step") or 0


def _change(rows: Table, key: str) -> list[Any]:
    row: list[Any] = rows.get(key, list)
    if len(row) not in (3, 5) or not {*map(type, row[:2])} <= {int, str} or type(row[2]) not in (int, float, str):
        shapes = '[from, to, factor] or [from, to, "closed"], perhaps with a start and an end after that'
        raise rows.error(key, f"this must be {shapes}, not {quoted(row)}.")
    return row
