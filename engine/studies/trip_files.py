"""Files of trips, read a batch at a time: CSV of ids or coordinates, TNTP trips, and DIMACS `.p2p`."""

import csv
import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..formats.sources.files import read_start, text_lines
from ..formats.tables.columns import END_PAIRS
from ..formats.tables.csv_table import find_header, find_layout
from ..formats.tables.table import column_key
from ..network.places import NO_COORDINATES, NO_NODE, coordinates_in
from ..network.snapping import SOURCE
from ..routing.network import RoadNetwork
from ..routing.options import NO_OPTIONS, QueryOptions
from ..routing.trip_ends import Ends, as_records, snap_trips
from ..support import Departure, WayfrontError, file_error, quoted
from ..support.arrays import Array, NodeArray

BATCH = 20_000
_ID_PAIRS = [*END_PAIRS, ["o", "d"], ["ozoneid", "dzoneid"], ["onodeid", "dnodeid"], ["originid", "destinationid"]]
_ENDS = [("from", "to"), ("source", "target"), ("origin", "destination"), ("start", "end"), ("o", "d")]
_AXES = [("lat", "lon"), ("latitude", "longitude"), ("lat", "lng"), ("x", "y")]
_POINT_COLUMNS = [
    *([end + axis for end in ends for axis in axes] for ends in _ENDS for axes in _AXES),
    *([axis + end for end in ends for axis in axes] for ends in [*_ENDS, ("1", "2")] for axes in _AXES),
]
_VOLUMES = ("volume", "trips", "flow", "demand", "count")
_OPTION_COLUMNS = {
    "depart": "depart|leav|^(start|dep)?time$",
    "modes": "mode(?!l)",
}  # each column, and names that suggest it
Row = tuple[int, list[str]]


class Batch(NamedTuple):
    lines: list[int]
    cells: list[list[str]]
    ends: Ends  # by row: the source and the target
    distances: Array  # likewise: how far each is from where it snaps
    volumes: Array
    problems: dict[int, str]  # by row
    options: list[QueryOptions]  # by row, if the file has journeys

    @property
    def good(self) -> Array:
        """The rows without a problem."""
        return np.delete(np.arange(len(self.lines)), list(self.problems))


class TripFile:
    def __init__(self, path: Path, network: RoadNetwork, usual: QueryOptions = NO_OPTIONS) -> None:
        """`usual` holds for rows that give no departure or mode rule of their own."""
        self.path, self._usual = path, usual
        start = read_start(path)
        self._skipped, self._delimiter, self._rows = 0, ",", self._table_rows
        if re.search(r"^[ \t]*Origin\s+\d", start, re.MULTILINE):
            self.header, self._rows = ["from", "to", "volume"], self._tntp_rows
        elif re.search(r"^[ \t]*(p\s+aux\s+sp\s+p2p|q\s+\d)", start, re.MULTILINE):
            self.header, self._rows = ["from", "to"], self._dimacs_rows
        else:
            layout = find_header(start, lambda keys: bool(_end_columns(keys))) or find_layout(start)
            if layout is None:
                raise file_error(
                    path, "this is not a list of trips: a table with from and to, TNTP trips or DIMACS .p2p."
                )
            self._skipped, self._delimiter, self.header = layout
            if self.header == ["column_1", "column_2"]:
                self.header = ["from", "to"]
        keys = list(map(column_key, self.header))
        names = _end_columns(keys)
        if not names:
            raise file_error(
                path, "name its columns from and to; or from_lat, from_lon, to_lat and to_lon.", self._skipped or 1
            )
        self._columns = list(map(keys.index, names))
        self._option_columns = [keys.index(name) if name in keys else None for name in _OPTION_COLUMNS]
        self.warnings = [
            f"{path}: the column {quoted(title)} is not used. If it is meant to be, name it {name}."
            for name, likeness in _OPTION_COLUMNS.items()
            for title, key in zip(self.header, keys, strict=True)
            if name not in keys and re.search(likeness, key)
        ]
        self.has_journeys = usual.is_journey or self._option_columns != [None, None]
        self.network = network if usual.modes is None and "modes" not in keys else network.with_all_modes()
        self._data = self.network.data
        self.places = self.network.end_places(usual)
        # Places are written LAT,LON on the globe, and there x is the longitude.
        on_globe = self._data.geometry is not None and self._data.geometry.projection is not None
        if len(names) == 4 and on_globe and not any("lat" in name for name in names):
            self._columns = [self._columns[place] for place in (1, 0, 3, 2)]
        self._volume = next((keys.index(name) for name in _VOLUMES if name in keys), None)

    def batches(self) -> Iterator[Batch]:
        rows = self._rows()
        while batch := list(islice(rows, BATCH)):
            volumes, problems = np.ones(len(batch)), {}
            nodes: list[tuple[int, int]] = []
            points: dict[int, tuple[float, float]] = {}  # by twice the row, and one more for a target
            options = [self._options(cells) for _, cells in batch] if self.has_journeys else []
            for row, (_, cells) in enumerate(batch):
                try:
                    self._check(cells, options[row] if options else NO_OPTIONS)
                    trip = self._ends(cells, points, 2 * row)
                    if self._volume is not None:
                        volumes[row] = self._number(cells[self._volume], least=0)
                except WayfrontError as error:
                    trip, problems[row] = (0, 0), str(error)
                nodes.append(trip)
            ends, distances = self._located(np.array(nodes), points, problems)
            lines, cells_by_row = [line for line, _ in batch], [cells for _, cells in batch]
            yield Batch(lines, cells_by_row, ends, distances, volumes, dict(sorted(problems.items())), options)

    def _located(
        self, nodes: NodeArray, points: dict[int, tuple[float, float]], problems: dict[int, str]
    ) -> tuple[Ends, Array]:
        """Points that cannot be meant join the problems."""
        distances = np.zeros(nodes.shape)
        if not points:
            return nodes, distances
        ends = as_records(nodes.ravel())
        ends[list(points)] = self.places[SOURCE].points(*np.array(list(points.values())).T)
        ends = ends.reshape(-1, 2)
        for role, snaps in enumerate(snap_trips(self.places, *ends.T)):
            distances[:, role] = snaps["distance"]
            for row, cause in self.places[role].refusals(ends[:, role], snaps).items():
                problems.setdefault(row, cause)
        return ends, distances

    def _options(self, cells: list[str]) -> QueryOptions:
        depart, modes = (
            cells[column].strip() if column is not None and column < len(cells) else ""
            for column in self._option_columns
        )
        return QueryOptions(depart or self._usual.depart, modes or self._usual.modes)

    def _check(self, cells: list[str], options: QueryOptions) -> None:
        if len(cells) != len(self.header):
            raise WayfrontError(f"the row has {len(cells)} cells, but the table has {len(self.header)} columns.")
        if options is not NO_OPTIONS:
            self.network.journeys.rule_for(options.modes)
        if options.depart is not None:
            departure, days = Departure.of(options.depart), self.network.journeys.days_for(options.modes)
            if days:
                days.moment_of(departure)  # refuses a date with no timetable

    def _ends(self, cells: list[str], points: dict[int, tuple[float, float]], number: int) -> tuple[int, int]:
        """Positions; or NO_NODE, with the coordinates put into `points`."""
        if len(self._columns) == 2:
            source, target = self._columns
            return self._place(cells[source], points, number), self._place(cells[target], points, number + 1)
        self._check_coordinates()
        one, two, three, four = (self._number(cells[column]) for column in self._columns)
        points[number], points[number + 1] = (one, two), (three, four)
        return NO_NODE, NO_NODE

    def _place(self, text: str, points: dict[int, tuple[float, float]], number: int) -> int:
        node = self._data.index.find(text)
        if node is not None:
            return node
        text = text.strip()
        if text.startswith("@") and (coordinates := coordinates_in(text)):
            self._check_coordinates()
            points[number] = coordinates
            return NO_NODE
        return self._data.index.position(text)

    def _check_coordinates(self) -> None:
        if self._data.geometry is None:
            raise WayfrontError(NO_COORDINATES)

    def _number(self, text: str, least: float = -math.inf) -> float:
        try:
            value = float(text if self._delimiter == "," else text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not (abs(value) < 1e100 and value >= least):
            raise WayfrontError(f"{quoted(text)} is not a number{' from 0' if least == 0 else ''}.")
        return value

    def _table_rows(self) -> Iterator[Row]:
        delimiter = self._delimiter
        for number, line in islice(enumerate(text_lines(self.path), 1), self._skipped, None):
            # A line at a time, so that a stray quote spoils only its own row.
            if '"' in line and delimiter != " ":
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            else:
                cells = line.split() if delimiter == " " else line.rstrip("\n").split(delimiter)
            if "".join(cells).strip() and not line.startswith("# "):
                yield number, cells

    def _dimacs_rows(self) -> Iterator[Row]:
        for number, line in enumerate(text_lines(self.path), 1):
            tag, *cells = line.split() or ["c"]
            if tag not in ("c", "p"):
                yield number, cells if tag == "q" else [line.strip()]

    def _tntp_rows(self) -> Iterator[Row]:
        origin = ""
        for number, line in enumerate(text_lines(self.path), 1):
            if heading := re.match(r"\s*Origin\s+(\S+)", line):
                origin = heading[1]
            elif origin:
                for pair in filter(str.strip, line.partition("~")[0].split(";")):
                    cells = [origin, *(part.strip() for part in pair.split(":"))]
                    if not re.fullmatch(r"0+\.?|0*\.0+\.?", cells[-1]):  # pairs that nobody travels
                        yield number, cells


def _end_columns(keys: list[str]) -> list[str]:
    return next((names for names in (*_ID_PAIRS, *_POINT_COLUMNS) if all(name in keys for name in names)), [])
