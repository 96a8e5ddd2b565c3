"""Units of length, time and speed, in a column's name or in its cells."""

import math
import re

import numpy as np

from ...support import file_error, quoted, seconds_of
from ...support.arrays import Array
from ..sources.choices import METRES, METRES_PER_SECOND, SECONDS
from .headings import bracketed, column_key
from .table import Table

UNIT_WORDS = {
    "length": {"m": "m|meters?|metres?", "km": "kms?|kilomet(er|re)s?", "ft": "ft|feet|foot", "mi": "mi|miles?"},
    "time": {"s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?"},
    "speed": {
        "km/h": "kmh|kph|kmph|kmhr|kilomet(er|re)s?perhour",
        "mph": "mph|mih|miles?perhour",
        "m/s": "ms|mps|met(er|re)s?persecond",
    },
}
_SIZES = {"length": METRES, "time": SECONDS, "speed": METRES_PER_SECOND}
_ONLY_NUMBERS = re.compile(r"[-+0-9.,eE\n]*")
_WITH_A_WORD = re.compile(r"(.{0,40}[0-9])\s*([a-zA-Z][a-zA-Z/. ]{0,30})")
_INFINITE = {"inf", "+inf", "infinity"}


def unit_named(role: str, text: str) -> str | None:
    return next((unit for unit, words in UNIT_WORDS[role].items() if re.fullmatch(words, column_key(text))), None)


def split_unit(role: str, column: str) -> tuple[str, str | None]:
    """The key of a name without the unit that it ends in, and that unit: `penalty_min` or `Penalty (in minutes)`."""
    last = bracketed(column) or re.split(r"[\W_]+", column)[-1]
    unit = unit_named(role, last.removeprefix("in "))
    stem = column[: column.rindex(last)] if unit else column
    return column_key(re.sub(r"[\W_]in[\W_]$", "", stem)), unit


def column_for(table: Table, role: str, name: str) -> str | None:
    """The column of this name, with or without a unit after it."""
    with_unit = (each for each in table.names if split_unit(role, each)[0] == column_key(name))
    return table.spelling(name) if name in table else next(with_unit, None)


def in_one_unit(
    table: Table, role: str, column: str, unit: str | None, *, required: bool = False
) -> tuple[Array, str | None]:
    """A column's numbers and their unit, where `unit` is that of the cells that name none. A time may be infinite."""
    cells = table.texts(column)
    distinct = () if _ONLY_NUMBERS.fullmatch("\n".join(cells)) else dict.fromkeys(cells)
    parts = {cell: found for cell in distinct if (found := _number_and_unit(role, cell))}
    for cell in (cell for cell in distinct if role == "time" and cell.count(":") == 1):
        raise table.error(cells.index(cell), f"{column} is {quoted(cell)}; write hours too, as in 0:02:30.")
    if parts:
        table = table.copy()
        table.replace(column, [parts[cell][0] if cell in parts else cell for cell in cells])
    values = table.required_numbers(column) if required else table.numbers(column)
    if not parts:
        return values, unit
    if unit is None and (unit := next((own for _, own in parts.values() if own), None)):
        bare = np.array([cell not in parts for cell in cells]) & ~np.isnan(values) & (values != 0)
        if bare.any():
            question = f"this {column} has no unit, while others have one."
            raise table.ambiguity(int(bare.argmax()), question, f"{role}_unit", _SIZES[role])
    sizes = _SIZES[role]
    factors = {cell: sizes[own] / sizes[unit] if own and unit else math.inf for cell, (_, own) in parts.items()}
    with np.errstate(over="ignore"):
        return values * np.array([factors.get(cell, 1.0) for cell in cells]), unit


def seconds_in(table: Table, column: str, *, required: bool = False) -> Array:
    """For columns that hold seconds unless they say otherwise."""
    stated = split_unit("time", column)[1]
    if not stated and bracketed(column) and ":" not in bracketed(column):
        raise file_error(table.path, f"the unit of {column} is not known; write {', '.join(SECONDS)} or none.")
    values, unit = in_one_unit(table, "time", column, stated or "s", required=required)
    with np.errstate(over="ignore"):
        return np.asarray(values * SECONDS[unit or "s"])


def _number_and_unit(role: str, cell: str) -> tuple[str, str | None] | None:
    """None for a cell that is to be read as it stands. An infinite time has no unit."""
    if role == "time" and cell.lower() in _INFINITE:
        return "1", None
    if role == "time" and cell.count(":") == 2 and (seconds := seconds_of(cell.removeprefix("0 days "))) is not None:
        return f"{round(seconds * 1e6)}e-6", "s"  # with no decimal mark, which the table may read otherwise
    found = _WITH_A_WORD.fullmatch(cell)
    unit = found and unit_named(role, found[2])
    return (found[1], unit) if found and unit else None
