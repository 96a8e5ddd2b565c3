"""Which ways the links of a table run."""

import re

import numpy as np

from ...support import counted, quoted
from ...support.arrays import Array
from ..sources.choices import NO_COLUMN, spelled
from .columns import VAGUE_DIRECTIONS, Roles
from .headings import bare_key
from .links import BACKWARD, BOTH, CLOSED, FORWARD, uniform_ways
from .table import MISSING, NO, YES, Table, code_in

_WAYS = {"forward": FORWARD, "backward": BACKWARD, "both": BOTH, "closed": CLOSED}
_ONE_WAY = dict.fromkeys((*YES, "ft", "forward", "ab", "oneway", "one-way", "one way"), FORWARD)
_ONE_WAY |= dict.fromkeys((*NO, "b", "both", "2", "tw", "twoway", "two-way", "two way", "alternating", "unknown"), BOTH)
_ONE_WAY |= dict.fromkeys(("-1", "tf", "reverse", "reversed", "backward", "ba"), BACKWARD)
_ONE_WAY |= dict.fromkeys(("reversible", "closed", "nv"), CLOSED)
_TWO_WAY = dict.fromkeys(YES, BOTH) | dict.fromkeys(NO, FORWARD)
_HERE = {"f": FORWARD, "t": BACKWARD, "n": CLOSED}  # Geofabrik's too
_QGIS = {"0": FORWARD, "1": BACKWARD, "2": BOTH}
_NAMED_FOR_TWO_WAYS = ("twoway", "bidirectional")
_COMPASS = re.compile(r"[nsew]{1,2}b?|(north|south|east|west)+(bound)?")
_EXAMPLE = "CODE=forward,CODE=backward,CODE=both,CODE=closed"


def link_ways(table: Table, roles: Roles, *, directed: bool, blank_two_way: Array | bool = False) -> Array:
    """`directed` is the guess for a table that does not say."""
    reading, column = table.reading, _direction_column(table, roles.direction)
    if roles.cost and roles.reverse_cost:
        reading.note(f"A negative {roles.cost} or {roles.reverse_cost} means no arc that way, as in pgRouting.")
        forward, backward = (table.required_numbers(name) >= 0 for name in (roles.cost, roles.reverse_cost))
        ways = forward * FORWARD + backward * BACKWARD
        if column and _is_chosen(table):
            ways &= _from_column(table, column, False)
        elif column and "oneway" in bare_key(column):
            one_way = np.array([_ONE_WAY.get(code_in(cell)) == FORWARD for cell in table.texts(column)])
            if conflicts := int(np.count_nonzero(one_way & backward)):
                reading.warn(
                    f"{counted(conflicts, 'link')} marked {column} but with a {roles.reverse_cost}: open both ways. "
                    f"To close them: {spelled('direction_column', column)}."
                )
        return np.asarray(ways)
    if column is None:
        return uniform_ways(reading, len(table), directed, "There is no direction column")
    return _from_column(table, column, blank_two_way)


def says_two_way(table: Table, column: str) -> Array:
    """By row: whether its cell plainly does."""
    meanings = _TWO_WAY if _kind(column) in _NAMED_FOR_TWO_WAYS else _ONE_WAY
    return np.array([meanings.get(code_in(cell)) == BOTH for cell in table.texts(column)])


def _is_chosen(table: Table) -> bool:
    return table.reading.is_given("direction_column", "direction_codes")


def _kind(column: str) -> str:
    return bare_key(column).removeprefix("is")


def _direction_column(table: Table, column: str | None) -> str | None:
    reading = table.reading
    if column is None and "direction_codes" in reading.given:
        raise reading.ambiguity(table.path, "no column is known to hold the codes.", "direction_column", table.names)
    if column is None or _is_chosen(table):
        return column
    if "directed" in reading.given:
        return None
    codes = set(map(code_in, table.distinct(column))) - MISSING
    if _kind(column) not in VAGUE_DIRECTIONS or codes & _ONE_WAY.keys() - {"n"}:
        return column
    if all(map(_COMPASS.fullmatch, codes)):
        reading.note(f"{column} holds compass points, and so marks no one-ways.")
    else:
        reading.warn(
            f"{column} is not used, since its codes are not known: {', '.join(map(quoted, sorted(codes)[:5]))}. "
            f"If they mark one-ways: {spelled('direction_codes')}, as {_EXAMPLE}."
        )
    reading.form.choices["direction_column"] = None, reading.form.choices["direction_column"][1]
    return None


def _own_codes(table: Table) -> dict[str, int]:
    text, codes = table.reading.given["direction_codes"], {}
    for pair in filter(str.strip, re.split("[,;]", text)):
        code, equals, way = map(code_in, pair.rpartition("="))
        if not equals or way not in _WAYS:
            question = f"{quoted(pair)} is no direction code; write {_EXAMPLE}."
            raise table.reading.ambiguity(table.path, question, "direction_codes")
        codes[code] = _WAYS[way]
    return codes


def _usual_codes(table: Table, column: str) -> dict[str, int]:
    """The convention that the column's name and its values point to."""
    cells, kind = table.distinct(column), _kind(column)
    codes = set(map(code_in, cells)) - MISSING
    if kind in _NAMED_FOR_TWO_WAYS:
        return _TWO_WAY
    if codes & {"ft", "tf"}:
        return _ONE_WAY | {"n": CLOSED}  # Esri's
    if kind == "dirtravel" or ("b" in codes and not codes & {"y", "yes"} and (codes & {"f", "t"} or "n" not in codes)):
        return _ONE_WAY | _HERE
    if cells & {"T", "F"} and kind != "directed" and codes <= _ONE_WAY.keys():
        row = next(row for row, cell in enumerate(table.texts(column)) if cell in ("T", "F"))
        question = (
            f"{column} has only T and F, which may mean true and false, or to and from. Say which, as {_EXAMPLE}."
        )
        raise table.ambiguity(row, question, "direction_codes")
    like_qgis = kind in VAGUE_DIRECTIONS and codes <= _QGIS.keys()
    meanings = _QGIS if like_qgis and {"0", "2"} <= codes else _ONE_WAY
    # Programs disagree about these.
    may_be_closed = meanings.get("n") == BOTH and ({"b", "n"} <= codes or (codes == {"n"} and "" in cells))
    if codes & {"2", "unknown"} or may_be_closed or (like_qgis and kind == "direction" and codes):
        names = {way: name for name, way in _WAYS.items()}
        taken = ",".join(f"{code}={names[meanings[code]]}" for code in sorted(codes & meanings.keys()))
        whose = ", as in QGIS" if meanings is _QGIS else ""
        table.reading.warn(f"{column} is read as {taken}{whose}. To change: {spelled('direction_codes')}.")
    return meanings


def _from_column(table: Table, column: str, blank_two_way: Array | bool) -> Array:
    reading, cells = table.reading, table.texts(column)
    reading.note(f"One-ways are read from {column}.")
    meanings = _own_codes(table) if "direction_codes" in reading.given else _usual_codes(table, column)
    codes = {cell: code_in(cell) for cell in dict.fromkeys(cells)}
    for cell, code in codes.items():
        if code not in meanings and code not in MISSING:
            question = (
                f"{column} is {quoted(cell)}, which is no known code. Say what each means, as {_EXAMPLE}; "
                f"or do without the column, by {spelled('direction_column', NO_COLUMN)}."
            )
            raise table.ambiguity(cells.index(cell), question, "direction_codes")
    ways = np.array([meanings.get(codes[cell], -1) for cell in cells])
    blank = ways < 0
    # A blank oneway is a two-way street; a blank directed is a link in a table of directed ones.
    two_way = blank & (blank_two_way | (_kind(column) not in ("directed", *_NAMED_FOR_TWO_WAYS)))
    if two_way.any():
        reading.note(f"{counted(int(two_way.sum()), 'link')} with a blank {column}: read as two-way.")
    if one_way := int(np.count_nonzero(blank & ~two_way)):
        reading.warn(f"{counted(one_way, 'link')} with a blank {column}: read as directed, from start to end.")
    return np.where(blank, np.where(two_way, BOTH, FORWARD), ways)
