"""Keeping only the rows that the user asks for."""

import re
from difflib import get_close_matches

import numpy as np

from ...support import counted, quoted
from ...support.arrays import Array
from .table import Table

_CONDITION = re.compile(r"([^=]+?)\s*(!?)==?(.*)", re.DOTALL)
_EXAMPLES = 8


def rows_wanted(table: Table) -> Array:
    reading, kept = table.reading, np.ones(len(table), np.bool_)
    for condition in filter(None, map(str.strip, (reading.choice("where") or "").split(";"))):
        found = _CONDITION.fullmatch(condition)
        if not found or found[1] not in table:
            cause = f"there is no field {quoted(found[1])}" if found else f"{quoted(condition)} is not FIELD=VALUE"
            raise reading.ambiguity(table.path, f"{cause}. The fields are {_some(table.names, 40)}.", "where")
        wanted = {_plain(value.strip(" '\"")) for value in found[3].split(",")}
        table.refuse_spreadsheet_errors(found[1])
        cells = list(map(_plain, table.texts(found[1])))
        kept &= np.array([cell in wanted for cell in cells], np.bool_) != bool(found[2])
        has = f"{found[1]} has {_some(sorted(table.distinct(found[1])), _EXAMPLES)}"
        if not kept.any():
            raise reading.ambiguity(table.path, f"nothing is left where {condition[:80]}; {has}.", "where")
        for value in sorted(wanted - set(cells)):
            absent = f"filter names {quoted(value)}, which is nowhere in the file"
            if meant := _misspelt(value, set(cells) - wanted):
                raise reading.ambiguity(table.path, f"the {absent}. Did you mean {quoted(meant)}?", "where")
            reading.warn(f"The {absent}; {has}.")
    if not kept.all():
        reading.note(f"{counted(int(np.count_nonzero(~kept)), 'row')} left out by the filter {reading.given['where']}.")
    return np.flatnonzero(kept)


def _misspelt(value: str, present: set[str]) -> str | None:
    """Return the value in the file that this is likely a slip for. Codes with digits are alike without being slips."""
    alike = [] if re.search("[0-9]", value) else [each for each in present if abs(len(each) - len(value)) <= 1]
    return next(iter(get_close_matches(value, alike, 1, 0.75)), None)


def filtered(table: Table) -> Table:
    rows = rows_wanted(table)
    return table if len(rows) == len(table) else table.only(rows.tolist())


def _some(texts: list[str], most: int) -> str:
    return ", ".join(quoted(text[:30]) for text in texts[:most]) + (", …" if len(texts) > most else "")


def _plain(value: str) -> str:
    return value.casefold().removesuffix(".0")
