"""Which ways the links of a table run."""

import numpy as np

from ...support import counted, quoted
from ...support.arrays import Array
from ..sources.choices import spelled
from .columns import Roles
from .links import BACKWARD, BOTH, CLOSED, FORWARD, uniform_ways
from .table import MISSING, Table, column_key

_YES = ("yes", "true", "1", "1.0", "y", "t", "wahr", "vrai", "verdadero")
_NO = ("no", "false", "0", "0.0", "n", "f", "falsch", "faux", "falso")
_ONE_WAY = dict.fromkeys((*_YES, "ft", "forward", "ab", "oneway"), FORWARD)
_ONE_WAY |= dict.fromkeys((*_NO, "b", "both", "2", "twoway", "alternating", "unknown"), BOTH)
_ONE_WAY |= dict.fromkeys(("-1", "-1.0", "tf", "reverse", "reversed", "backward", "ba"), BACKWARD)
_ONE_WAY |= {"reversible": CLOSED, "closed": CLOSED}
_TWO_WAY = dict.fromkeys(_YES, BOTH) | dict.fromkeys(_NO, FORWARD)


def link_ways(table: Table, roles: Roles, *, directed: bool, blank_two_way: Array | bool = False) -> Array:
    """`directed` is the guess for a table that does not say."""
    reading = table.reading
    column = roles.direction
    if "directed" in reading.given and "direction_column" not in reading.given:
        column = None
    elif column and column_key(column) in ("direction", "dir") and "direction_column" not in reading.given:
        # Columns of these names as often hold compass points.
        values = {cell.lower() for cell in table.texts(column)} - MISSING
        if not values & set(_ONE_WAY) - {"n"}:
            column = reading.choice("direction_column", None)

    if roles.cost and roles.reverse_cost:
        reading.note(f"A negative {roles.cost} or {roles.reverse_cost} means no arc that way, as in pgRouting.")
        forward, backward = (table.required_numbers(name) >= 0 for name in (roles.cost, roles.reverse_cost))
        ways = forward * FORWARD + backward * BACKWARD
        if "direction_column" in reading.given and column:
            ways &= _from_column(table, column, False)
        elif column:
            one_way = np.array([_ONE_WAY.get(cell.lower()) == FORWARD for cell in table.texts(column)])
            if conflicts := int(np.count_nonzero(one_way & backward)) if "oneway" in column_key(column) else 0:
                reading.warn(
                    f"{counted(conflicts, 'link')} marked {column} but with a {roles.reverse_cost}: open both ways. "
                    f"To close them: {spelled('direction_column', column)}."
                )
        return np.asarray(ways)
    if column is None:
        return uniform_ways(reading, len(table), directed, "There is no direction column")
    return _from_column(table, column, blank_two_way)


def _from_column(table: Table, column: str, blank_two_way: Array | bool) -> Array:
    cells = table.texts(column)
    values, kind = set(cells), column_key(column).removeprefix("is")
    meanings = dict(_TWO_WAY if kind in ("twoway", "bidirectional") else _ONE_WAY)
    if values & {"B", "b"} and not values & {"FT", "TF"}:
        meanings |= {"f": FORWARD, "t": BACKWARD}  # as in Geofabrik's and HERE's files
    elif values & {"FT", "TF"}:
        meanings |= {"n": CLOSED}  # as in Esri's
    elif values & {"T", "F"} and kind not in ("directed", "twoway", "bidirectional"):
        row = next(row for row, cell in enumerate(cells) if cell in ("T", "F"))
        cause = f"{column} has only T and F, which may mean true and false, or to and from. Write yes, no and -1."
        raise table.error(row, cause)
    for cell in values:
        if cell.lower() not in meanings and cell.lower() not in MISSING:
            row = next(row for row, each in enumerate(cells) if each.lower() not in meanings.keys() | MISSING)
            cause = (
                f"{column} is {quoted(cells[row])}; write yes, no or -1, or pass {spelled('direction_column', 'none')}."
            )
            raise table.error(row, cause)
    ways = np.array([meanings.get(cell.lower(), -1) for cell in cells])
    blank = ways < 0
    # A blank oneway is a two-way street; a blank directed is a link in a table of directed ones.
    two_way = blank & (blank_two_way | (kind not in ("directed", "twoway", "bidirectional")))
    if two_way.any():
        table.reading.note(f"{counted(int(two_way.sum()), 'link')} with a blank {column}: read as two-way.")
    if one_way := int(np.count_nonzero(blank & ~two_way)):
        table.reading.warn(f"{counted(one_way, 'link')} with a blank {column}: read as directed, from start to end.")
    return np.where(blank, np.where(two_way, BOTH, FORWARD), ways)
