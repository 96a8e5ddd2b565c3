"""A table that is read a row at a time, so that it may be of any length and a bad row spoils only itself."""

import csv
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path

from ...support import WayfrontError, quoted
from ..sources.files import text_lines
from .csv_table import are_whole_rows, records
from .numbers import marks_shown, number_in
from .writing import from_cell_text

Row = tuple[int, list[str]]  # its first line, and its cells
_EITHER_MARK = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SAMPLE = 1000  # rows


class RowStream:
    def __init__(self, path: Path, layout: tuple[int, str, list[str]], code_page: str | None = None) -> None:
        """`layout` is as `find_header` gives it, and `code_page` is the user's choice of an encoding."""
        self.path, self._code_page = path, code_page
        self.header_line, self._delimiter, header = layout
        self.header = list(map(from_cell_text, header))

    def __iter__(self) -> Iterator[Row]:
        lines, width = islice(text_lines(self.path, self._code_page), self.header_line, None), len(self.header)
        for first, _, text in records(lines, self._is_one_row):
            cells = self._cells(text)
            if "".join(cells).strip() and not text.startswith("# "):
                if len(cells) > width and not "".join(cells[width:]).strip():
                    del cells[width:]
                yield self.header_line + first, list(map(from_cell_text, cells)) if "'" in text else cells

    def _cells(self, text: str) -> list[str]:
        if self._delimiter == " ":
            return text.split()
        if '"' not in text:
            return text.rstrip("\n").split(self._delimiter)
        return next(csv.reader([text.rstrip("\n")], delimiter=self._delimiter, skipinitialspace=True))

    def _is_one_row(self, text: str) -> bool:
        try:
            rows = list(csv.reader([text], delimiter=self._delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            return False
        fits = self._delimiter != " " and [len(row) for row in rows] == [len(self.header)]
        return fits and not are_whole_rows(text, self._delimiter, len(self.header))

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark that the first rows show. The results of an earlier routing are not asked."""
        pairs = enumerate(pairwise(title.removeprefix("input_") for title in self.header))
        own = next((place for place, pair in pairs if pair == ("cost", "status")), None)
        shown = marks_shown(cell.strip() for _, cells in islice(self, _SAMPLE) for cell in cells[:own])
        return shown.pop() if len(shown) == 1 else None

    def first_unclear_amount(self, column: int) -> tuple[int, str] | None:
        """Return the line and the text of a number in this column whose mark may as well group thousands."""
        unusual = "." if self._delimiter == ";" else ","
        for line, cells in self if self._mark is None else ():
            if column < len(cells) and unusual in cells[column] and _EITHER_MARK.fullmatch(cells[column].strip()):
                return line, cells[column].strip()
        return None

    def amount(self, text: str, mark: str | None = None) -> float:
        """Return a number. If a mark stands before three digits, the user's `mark` or else the table's decides."""
        if not _EITHER_MARK.fullmatch(text := text.strip()):
            return number_of(text)
        return number_in(text, mark or self._mark or ("comma" if self._delimiter == ";" else "point"))


def number_of(text: str) -> float:
    """With either decimal mark."""
    try:
        value = float(text)
    except ValueError:
        value = min((number_in(text.strip(), mark) for mark in ("point", "comma")), key=abs)
    if not abs(value) < 1e100:
        raise WayfrontError(f"{quoted(text)} is not a number.")
    return value
