"""The tables of a feed, and the kinds of column that they share."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...support import DAY, WayfrontError, file_error, quoted, seconds_of
from ...support.arrays import Array
from ..sources.reading import Reading
from ..tables.csv_table import read_table
from ..tables.table import Table, column_key

BLANK = -1
_LATEST = 30 * DAY


class Folder:
    def __init__(self, shown: Path, files: list[Path]) -> None:
        self._shown, self.name, self.reading = shown, shown.name, Reading({})
        homes = {file.parent for file in files if file.name.lower() == "stop_times.txt"}
        if len(homes) > 1:
            raise file_error(shown, "it holds several feeds; give each on its own.")
        self.files = {file.name.lower(): file for file in files if file.parent in homes}
        if not homes:
            raise file_error(shown, "this is not a GTFS feed: it has no stop_times.txt.")

    def table(self, name: str, column: str) -> Table:
        """`column` is one that it must have."""
        table = self.optional(name, column)
        if table is None:
            raise file_error(self._shown, f"the feed has no {name}.txt, or an empty one.")
        return table

    def optional(self, name: str, column: str) -> Table | None:
        path = self.files.get(f"{name}.txt")
        if path is None or (path.is_file() and path.stat().st_size < 6):
            return None
        return read_table(path, self.reading, lambda keys: column_key(column) in keys, may_be_empty=True)


def numbered(table: Table, column: str) -> dict[str, int]:
    """The row of each id."""
    numbers: dict[str, int] = {}
    for row, name in enumerate(table.required(column)):
        if numbers.setdefault(name, row) != row:
            raise table.error(row, f"{column} {quoted(name)} is there twice.")
    return numbers


def refer(table: Table, column: str, numbers: Mapping[str, int], home: str, *, optional: bool = False) -> Array:
    """The rows in `home` that a column of ids refers to."""
    names = table.texts(column) if optional else table.required(column)
    try:
        return np.array([numbers[name] if name else BLANK for name in names], np.int64)
    except KeyError as missing:
        raise table.error(
            names.index(missing.args[0]), f"{column} {quoted(missing.args[0])} is not in {home}."
        ) from None


def times(table: Table, column: str) -> Array:
    """Whole seconds of the service day, or BLANK."""
    texts, seconds = table.texts(column), {"": BLANK}
    for text in dict.fromkeys(texts):
        if text:
            value = seconds_of(text)
            if value is None or value > _LATEST:
                raise table.error(texts.index(text), f"{column} is {quoted(text)}, not a time such as 25:10:00.")
            seconds[text] = round(value)
    return np.array([seconds[text] for text in texts], np.int64)


def codes(table: Table, column: str, allowed: range, blank: int | None = None) -> Array:
    """A column of small whole numbers, in which a blank means `blank` if that is given."""
    if blank is None and column not in table:
        raise WayfrontError(f"{table.path}: there is no {column} column.")
    values = table.numbers(column)
    values = values if blank is None else np.where(np.isnan(values), blank, values)
    table.refuse_first(~np.isin(values, allowed), f"{column} must be from {allowed[0]} to {allowed[-1]}.")
    return values.astype(np.int64)
