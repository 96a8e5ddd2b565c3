"""Delimited text as people save it, read into columns that can name the line of a bad value."""

import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import WayfrontError, file_error, quoted
from ..workers import report
from .files import read_bytes

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50  # lines of titles and blanks that may stand above the header
_MISSING = {"", "nan", "null"}
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")
_TRUTH = {"1": 1.0, "1.0": 1.0, "true": 1.0, "t": 1.0, "yes": 1.0, "y": 1.0}
_TRUTH |= {"0": 0.0, "0.0": 0.0, "false": 0.0, "f": 0.0, "no": 0.0, "n": 0.0}

csv.field_size_limit(max(csv.field_size_limit(), 1 << 26))  # a road's shape can be a long cell


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().strip('"').strip().lower())


class CsvTable:
    def __init__(self, path: Path, *known: str) -> None:
        """Read a table whose header is the first line with one of the `known` column names."""
        self.path = path
        self.warnings: list[str] = []
        stream = io.StringIO(self._decode(read_bytes(path)), newline="")
        self._header_line, self._delimiter, header = self._find_header(stream, known)
        self._lines: list[int] = []
        cells: list[list[str]] = [[] for _ in header]
        for line, row in self._rows(stream, len(header)):
            self._lines.append(line)
            for column, cell in zip(cells, row, strict=False):
                column.append(cell.strip())
        self._repeated = {name for name in header if header.count(name) > 1}
        self._columns = dict(zip(header, cells, strict=True))

    def __len__(self) -> int:
        return len(self._lines)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def error(self, row: int, cause: str) -> WayfrontError:
        return file_error(self.path, cause, self._lines[row])

    def refuse_first(self, wrong: Array, cause: str) -> None:
        if wrong.any():
            raise self.error(int(wrong.argmax()), cause)

    def texts(self, name: str) -> list[str]:
        """A column's cells; all blank if there is no such column."""
        if name in self._repeated:
            raise file_error(self.path, f"there are two {name} columns.", self._header_line)
        return self._columns.get(name) or [""] * len(self)

    def required(self, name: str) -> list[str]:
        if name not in self:
            raise file_error(self.path, f"there is no {name} column.", self._header_line)
        if "" in self.texts(name):
            raise self.error(self.texts(name).index(""), f"{name} is blank.")
        return self.texts(name)

    def numbers(self, name: str) -> Array:
        """A column as doubles, NaN where a value is missing."""
        cells = self.texts(name)
        # Where commas do not part the cells, they may mark decimals.
        decimal_comma = self._delimiter != "," and any("," in cell for cell in cells)
        values = {}
        for row, cell in enumerate(cells):
            if cell not in values:
                values[cell] = self._number(row, name, cell, decimal_comma)
        pointed = [cell for cell in values if "." in cell]
        if decimal_comma:
            self.warnings.append(f"{self.path.name}: commas in {name} are read as decimal marks.")
        elif self._delimiter == ";" and pointed and all(map(_GROUPED.fullmatch, pointed)):
            self.warnings.append(f"{self.path.name}: points in {name} are read as decimal marks.")
        return np.array([values[cell] for cell in cells], np.float64)

    def truths(self, name: str) -> Array:
        """A column of yes and no as 1 and 0, NaN where a value is missing."""
        values = _TRUTH | dict.fromkeys(_MISSING, math.nan)
        cells = self.texts(name)
        for row, cell in enumerate(cells):
            if cell.lower() not in values:
                raise self.error(row, f"{name} is {quoted(cell)}; write true or false.")
        return np.array([values[cell.lower()] for cell in cells], np.float64)

    def _number(self, row: int, name: str, cell: str, decimal_comma: bool) -> float:
        if cell.lower() in _MISSING:
            return math.nan
        if decimal_comma and "." in cell:
            raise self.error(row, f"{name} mixes points and commas, as in {quoted(cell)}; use one decimal mark only.")
        text = cell.replace(",", ".") if decimal_comma else cell
        if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
            raise self.error(row, f"{name} is {quoted(cell)}, which is not a plain number such as 1234.5.")
        return float(text)

    def _decode(self, data: bytes) -> str:
        try:
            return data.decode()
        except UnicodeDecodeError:
            self.warnings.append(
                f"{self.path.name} is not UTF-8 and is read as Windows-1252. If names look wrong, save it as UTF-8."
            )
            return data.decode("cp1252", errors="replace")

    def _find_header(self, stream: io.StringIO, known: tuple[str, ...]) -> tuple[int, str, list[str]]:
        for line in range(1, _HEADER_WITHIN + 1):
            text = stream.readline().replace("\0", "")
            for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True):
                header = [_column_name(cell) for cell in next(csv.reader([text], delimiter=delimiter), [])]
                if any(name in header for name in known):
                    return line, delimiter, header
        raise file_error(self.path, f"there is no header line with a {known[0]} column.")

    def _rows(self, stream: io.StringIO, width: int) -> Iterator[tuple[int, list[str]]]:
        start = stream.tell()
        size = stream.seek(0, io.SEEK_END)
        stream.seek(start)
        reader = csv.reader(stream, delimiter=self._delimiter, skipinitialspace=True, strict=True)
        line = self._header_line + 1
        try:
            for count, row in enumerate(reader):
                if count % 4096 == 0:
                    report(f"Reading {self.path.name}", stream.tell() / size)
                if "".join(row).strip():
                    if len(row) < width or "".join(row[width:]).strip():
                        raise file_error(self.path, f"the row has {len(row)} cells, but the header has {width}.", line)
                    yield line, row
                line = self._header_line + reader.line_num + 1
        except csv.Error as error:
            raise file_error(self.path, f"a quoted cell is not closed properly ({error}).", line) from None
