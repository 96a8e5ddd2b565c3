"""Files of trips, read a batch at a time: CSV of ids or coordinates, TNTP trips, and DIMACS `.p2p`."""

import csv
import functools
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
from ..network.places import Places
from ..routing.network import RoadNetwork
from ..routing.options import NO_OPTIONS, QueryOptions
from ..support import Departure, WayfrontError, file_error, quoted
from ..support.arrays import Array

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
    ends: Array  # positions by row; -1 in a bad row
    volumes: Array
    problems: dict[int, str]  # by row
    options: list[QueryOptions]  # by row, if the file has journeys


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
        self._end_places = functools.cache(lambda options: self.network.end_places(options))
        # Places are written LAT,LON on the globe, and there x is the longitude.
        on_globe = self._data.geometry is not None and self._data.geometry.projection is not None
        if len(names) == 4 and on_globe and not any("lat" in name for name in names):
            self._columns = [self._columns[place] for place in (1, 0, 3, 2)]
        self._volume = next((keys.index(name) for name in _VOLUMES if name in keys), None)

    def batches(self) -> Iterator[Batch]:
        rows = self._rows()
        while batch := list(islice(rows, BATCH)):
            ends, volumes, problems = np.full((len(batch), 2), -1), np.ones(len(batch)), {}
            found: list[tuple[int, int]] = []
            options = [self._options(cells) for _, cells in batch] if self.has_journeys else []
            for place, (_, cells) in enumerate(batch):
                try:
                    trip = self._ends(cells, options[place] if options else NO_OPTIONS)
                    if self._volume is not None:
                        volumes[place] = self._number(cells[self._volume], least=0)
                except WayfrontError as error:
                    trip, problems[place] = (-1, -1), str(error)
                found.append(trip)
            ends[:] = found
            yield Batch([line for line, _ in batch], [cells for _, cells in batch], ends, volumes, problems, options)

    def _options(self, cells: list[str]) -> QueryOptions:
        depart, modes = (
            cells[column].strip() if column is not None and column < len(cells) else ""
            for column in self._option_columns
        )
        return QueryOptions(depart or self._usual.depart, modes or self._usual.modes)

    def _ends(self, cells: list[str], options: QueryOptions) -> tuple[int, int]:
        if len(cells) != len(self.header):
            raise WayfrontError(f"the row has {len(cells)} cells, but the table has {len(self.header)} columns.")
        if options.depart is not None:
            departure, days = Departure.of(options.depart), self.network.journeys.days_for(options.modes)
            if days:
                days.moment_of(departure)  # refuses a date with no timetable
            options = options._replace(depart="0:00")  # the places are the same at any time
        leaving, arriving = self._end_places(options)
        if len(self._columns) == 2:
            return self._place(cells[self._columns[0]], leaving), self._place(cells[self._columns[1]], arriving)
        one, two, three, four = (self._number(cells[column]) for column in self._columns)
        return leaving.at(one, two), arriving.at(three, four)

    def _place(self, text: str, places: Places) -> int:
        node = self._data.index.find(text)
        if node is None:
            text = text.strip()
            return places.find(text) if text.startswith("@") else self._data.index.position(text)
        return node

    def _number(self, text: str, least: float = -math.inf) -> float:
        try:
            value = float(text if self._delimiter == "," else text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and value >= least):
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
