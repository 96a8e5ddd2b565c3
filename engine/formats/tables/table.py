"""Columns of text that can name the place of a bad value, whichever format they came from."""

import copy
import json
import math
import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from ...support import WayfrontError, file_error, quoted
from ...support.arrays import Array, MaskArray
from ..sources.reading import AmbiguityError, Reading
from .headings import column_key, header_keys
from .numbers import CONVENTIONS, is_number, marks_shown, number_in

MISSING = {"", "nan", "null", "none", "na", "n/a", "#n/a"}
# Spreadsheets write true and false in their user's language.
YES = ("yes", "true", "1", "y", "t", "wahr", "vrai", "verdadero", "ja", "oui")
NO = ("no", "false", "0", "n", "f", "falsch", "faux", "falso", "nein", "non")
_PREVIEW_ROWS = 8
_SPARE_CELLS, _CELLS_A_VALUE = 10_000_000, 500


_SPREADSHEET_ERROR = re.compile(r"#[^\s#]{2,14}[!?]|#N/?[AVDB]|#NULL|#{3,}|Err:[0-9]{3}")
_LIST = re.compile(r"(?:\[|c\()(.*)[\])]")
_ONLY_DIGITS = re.compile(r"[-+0-9.eE\n]*")


class Table:
    def __init__(
        self,
        path: Path,
        reading: Reading,
        columns: Iterable[tuple[str, list[str]]],
        places: Sequence[int],
        place_word: str = "line",
        usual_mark: str = "point",
    ) -> None:
        """`places` has the line, or the feature's number, of each row."""
        self.path, self.reading = path, reading
        self._places, self._place_word, self._usual_mark = places, place_word, usual_mark
        self._columns: dict[str, list[str]] = {}
        self._repeated = {name for name, cells in columns if self._columns.setdefault(name, cells) != cells}
        self.names = [name for name in self._columns if column_key(name)]
        self._spellings: dict[str, list[str]] = {}  # by key
        for name, key in zip(self.names, header_keys(self.names), strict=True):
            for each in {key, column_key(name)}:
                self._spellings.setdefault(each, []).append(name)

    @staticmethod
    def of_rows(
        path: Path, reading: Reading, rows: Sequence[Mapping[str, str]], places: Sequence[int], place_word: str = "line"
    ) -> "Table":
        """A name that any of the rows has becomes a whole column, so the rows must mostly share them."""
        names = dict.fromkeys(name for row in rows for name in row)
        if len(names) * len(rows) > _SPARE_CELLS + _CELLS_A_VALUE * sum(map(len, rows)):
            raise file_error(
                path, f"it has {len(names):,} different fields, nearly all blank; remove those not needed."
            )
        columns = {name: [""] * len(rows) for name in names}
        for place, row in enumerate(rows):
            for name, cell in row.items():
                columns[name][place] = cell
        return Table(path, reading, columns.items(), places, place_word)

    def __len__(self) -> int:
        return len(self._places)

    def __bool__(self) -> bool:
        return True

    def only(self, rows: Sequence[int]) -> "Table":
        table = copy.copy(self)
        table._columns = {name: list(map(cells.__getitem__, rows)) for name, cells in self._columns.items()}
        table._places = [self._places[row] for row in rows]
        return table

    def copy(self) -> "Table":
        """In which columns can be replaced."""
        table = copy.copy(self)
        table._columns = dict(self._columns)
        return table

    def __contains__(self, name: str) -> bool:
        return column_key(name) in self._spellings

    def filled(self, *names: str) -> list[str]:
        """Those of the columns that exist and are not all blank, as the file spells them."""
        keys = dict.fromkeys(map(column_key, names))
        return [name for key in keys for name in self._spellings.get(key, []) if any(self._columns[name])]

    def first_filled(self, *names: str) -> str | None:
        return next(iter(self.filled(*names)), None)

    def spelling(self, name: str) -> str:
        """As the file has it. Of several spellings the very one, or else the first."""
        return name if name in self._columns else self._spellings.get(column_key(name), [name])[0]

    def hide(self, *names: str) -> None:
        """Keep columns of the reader's own making from being offered to the user."""
        self.names = [name for name in self.names if name not in names]

    def preview(self) -> list[list[str]]:
        columns = [self._columns[name][:_PREVIEW_ROWS] for name in self.names]
        return [self.names, *([cell[:60] for cell in row] for row in zip(*columns, strict=True))]

    def error(self, row: int, cause: str) -> WayfrontError:
        return WayfrontError(f"{self.path}, {self.place(row)}: {cause}")

    def ambiguity(self, row: int, question: str, choice: str, candidates: Iterable[str] = ()) -> AmbiguityError:
        return self.reading.ambiguity(self.path, question, choice, candidates, self.place(row))

    def place(self, row: int) -> str:
        return f"{self._place_word} {self._places[row]}"

    def refuse_first(self, wrong: Array, cause: str) -> None:
        if wrong.any():
            raise self.error(int(wrong.argmax()), cause)

    def texts(self, name: str) -> list[str]:
        """A column's cells; all blank if there is no such column."""
        cells = self._columns.get(self.spelling(name))
        others = [] if name in self._columns else self._spellings.get(column_key(name), [])[1:]
        if self.spelling(name) in self._repeated or any(self._columns[other] != cells for other in others):
            raise WayfrontError(f"{self.path}: there are two {name} columns, and they differ.")
        return cells or [""] * len(self)

    def replace(self, name: str, cells: list[str]) -> None:
        """Or add it."""
        if name not in self:
            self.names, self._spellings = [*self.names, name], self._spellings | {column_key(name): [name]}
        self._columns[self.spelling(name)] = cells

    def required(self, name: str) -> list[str]:
        if name not in self:
            raise WayfrontError(f"{self.path}: there is no {name} column.")
        if "" in self.texts(name):
            raise self.error(self.texts(name).index(""), f"{name} is blank.")
        self.refuse_spreadsheet_errors(name)
        return self.texts(name)

    def refuse_spreadsheet_errors(self, name: str) -> None:
        """Refuse a column in which a formula has failed, since a cell such as #REF! could have been anything."""
        cells = self.texts(name)
        if "#" in (joined := "".join(cells)) or "Err:" in joined:
            for cell in filter(_SPREADSHEET_ERROR.fullmatch, cells):
                raise self.error(
                    cells.index(cell), f"{name} is {cell}, which is a spreadsheet's error; mend that cell."
                )

    def share_filled(self, name: str) -> float:
        return 1 - self._columns[self.spelling(name)].count("") / max(len(self), 1)

    def distinct(self, name: str) -> set[str]:
        return set(self._columns.get(self.spelling(name), ()))

    def is_among(self, name: str, codes: Container[str]) -> MaskArray:
        """Return, for each row, whether its cell in a column is one of these lower-case codes."""
        matching = {cell for cell in self.distinct(name) | {""} if code_in(cell) in codes}
        return np.array([cell in matching for cell in self.texts(name)], np.bool_)

    def is_numeric(self, name: str) -> bool:
        sample = [cell for cell in self._columns[self.spelling(name)][:200] if cell.lower() not in MISSING]
        return sum(map(is_number, sample)) > len(sample) / 2

    def numbers(self, name: str) -> Array:
        """A column as doubles, NaN where a value is missing."""
        cells = self.texts(name)
        if self._usual_mark == "point" == self.reading.given.get("decimal", "point") and _ONLY_DIGITS.fullmatch(
            "\n".join(cells)
        ):
            try:
                plain = np.array([float(cell) if cell else math.nan for cell in cells])
                if not np.isinf(plain).any():
                    return plain
            except ValueError:
                pass
        distinct = [cell for cell in dict.fromkeys(cells) if cell.lower() not in MISSING]
        mark = self._decimal_mark(name, distinct)
        values = {}
        for cell in distinct:
            values[cell] = number_in(cell, mark)
            if math.isinf(values[cell]):
                example = "1234.5" if mark == "point" else "1234,5"
                raise self.error(cells.index(cell), f"{name} is {quoted(cell)}, not a finite number such as {example}.")
        return np.array([values.get(cell, math.nan) for cell in cells], np.float64)

    def required_numbers(self, name: str) -> Array:
        """A column with no value missing. Whole numbers too large for a double stay exact."""
        values, cells = self.numbers(name), self.texts(name)
        if (missing := np.isnan(values)).any():
            row = int(missing.argmax())
            raise self.error(row, f"{name} is {quoted(cells[row]) if cells[row] else 'missing'}; it needs a number.")
        if 1 << 53 <= np.abs(values).max(initial=0) < 1 << 62 and all(cell.lstrip("-").isdecimal() for cell in cells):
            return np.array(list(map(int, cells)), np.int64)
        return values

    def _decimal_mark(self, name: str, cells: list[str]) -> str:
        marked = [cell for cell in cells if "." in cell or "," in cell]
        if not marked:
            return "point"
        if "decimal" in self.reading.given:
            return str(self.reading.choice("decimal"))
        # 1,234 can be either. Other numbers in the column, or else in the table, may tell.
        shown = marks_shown(marked)
        if len(shown) != 1 and not any(("," if self._usual_mark == "point" else ".") in cell for cell in marked):
            return self._usual_mark
        shown = shown or marks_shown(cell for column in self._columns.values() for cell in column[:2000])
        if len(shown) == 1 or not any(map(is_number, marked)):
            return shown.pop() if shown else "point"
        cell = next((cell for cell in marked if ("," if self._usual_mark == "point" else ".") in cell), marked[0])
        place = self.place(self.texts(name).index(cell))
        question = f"{name} is {quoted(cell)} at {place}, and it is unclear whether that marks decimals or thousands."
        raise self.reading.ambiguity(self.path, question, "decimal", CONVENTIONS)


def code_in(cell: str) -> str:
    """Return a cell that holds a code in one spelling, so that `TRUE` equals `true` and `1.0` equals `1`."""
    return cell.strip().lower().replace("−", "-").removesuffix(".0")


def listed_in(cell: str) -> list[str]:
    """Return the values of a list in a cell, as Python or R writes it or with semicolons; or else the cell."""
    bracketed = _LIST.fullmatch(cell)
    return [part.strip(" '\"") for part in (bracketed[1].split(",") if bracketed else re.split("[;|]", cell))]


def as_cell(value: object) -> str:
    """A typed value from a GIS field or JSON, as it would stand in a text file."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e18:
        return str(int(value))
    is_nested = isinstance(value, dict) or (isinstance(value, list) and any(isinstance(each, dict) for each in value))
    return json.dumps(value) if is_nested else str(value).strip()


def numbers_or_word(table: Table, name: str, word: str, meaning: str, read: Callable[[Table, str], Array]) -> Array:
    """A column of numbers, in which a word stands for infinity."""
    cells = table.required(name)
    is_word = [cell.lower() == word for cell in cells]
    table.replace(name, ["1" if each else cell for each, cell in zip(is_word, cells, strict=True)])
    try:
        return np.where(is_word, math.inf, read(table, name))
    except WayfrontError as error:
        raise WayfrontError(f"{error} For {meaning}, write {word}.") from None
