"""Recognising what a table's columns are for."""

import re
from typing import NamedTuple

from ...support import quoted
from ..sources.choices import NO_COLUMN
from .table import Table, column_key

# In order of trust: OSMnx has both, and its one-ways run from → to, not u → v.
_END_PAIRS = """
    fromnodeid/tonodeid from/to source/target fromnode/tonode fromid/toid sourceid/targetid sourcenode/targetnode
    initnode/termnode u/v tail/head anode/bnode nodea/nodeb startnode/endnode startnodeid/endnodeid startid/endid
    fnode/tnode node1/node2 src/dst src/dest source/destination origin/destination start/end a/b
"""
END_PAIRS = [pair.split("/") for pair in _END_PAIRS.split()]
GEOMETRY = ("geometry", "wkt", "geom", "the_geom", "wkt_geom", "geometry_wkt", "shape")
DIRECTION = (
    "oneway",
    "directed",
    "is_oneway",
    "two_way",
    "bidirectional",
    "is_bidirectional",
    "is_two_way",
    "direction",
    "dir",
)
UNIT_WORDS = {
    "length": {"m": "m|meters?|metres?", "km": "kms?|kilomet(er|re)s?", "ft": "ft|feet|foot", "mi": "mi|miles?"},
    "time": {"s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?"},
    "speed": {
        "km/h": "kmh|kph|kmph|kmhr|kilomet(er|re)s?perhour",
        "mph": "mph|mih|miles?perhour",
        "m/s": "ms|mps|met(er|re)s?persecond",
    },
}
_STEMS = {
    "cost": "(ab)?cost(ab)?|weight",
    "length": "length|distance|dist|len",
    "time": "(ab)?(travel|freeflow)?time(ab)?|fftt|duration",
    "speed": "(ab)?(free|freeflow)?speed(ab)?|speedlimit",
}
_NEVER_COSTS = re.compile(r".*id|key|index|unnamed0|link|edge|[xy][12]?|lanes|layer")


class Roles(NamedTuple):
    """Column names as the file spells them, or None."""

    tail: str | None
    head: str | None
    cost: str | None
    reverse_cost: str | None
    length: str | None
    time: str | None
    speed: str | None
    direction: str | None
    geometry: str | None


def unit_named(role: str, text: str) -> str | None:
    return next((unit for unit, words in UNIT_WORDS[role].items() if re.fullmatch(words, column_key(text))), None)


def unit_of(role: str, column: str | None) -> str | None:
    """The unit that a column's name ends in, as in `length_km`."""
    return unit_named(role, re.sub(rf"^({_STEMS[role]})(in)?", "", column_key(column or "")))


def has_ends(keys: list[str]) -> bool:
    return any(tail in keys and head in keys for tail, head in END_PAIRS)


def find_roles(table: Table, ends: tuple[str, str] | None = None, *, with_cost: bool = True) -> Roles:
    """Guess each role, let the user's choices overrule, and fill in the form for the import dialog."""
    reading = table.reading
    reading.form.preview[:] = table.preview()
    if ends is None:
        pairs = [*(table.filled(*pair) for pair in END_PAIRS), table.filled("column_1", "column_2")]
        guesses = next((pair for pair in pairs if len(pair) == 2), None)
        tail, head = (
            _chosen(table, role, guesses[end] if guesses else None) for end, role in enumerate(("from", "to"))
        )
    else:
        tail, head = ends
    candidates = {role: _candidates(table, role) for role in _STEMS}
    if not with_cost:
        candidates["cost"] = []
    if table.names == ["column_1", "column_2", "column_3"]:
        candidates["cost"] = ["column_3"]
    candidates["speed"] = candidates["speed"] or table.filled("maxspeed")
    # A column that the user has given one role has no other.
    taken = {column_key(str(value)) for name, value in reading.given.items() if name.endswith("_column")}
    candidates = {role: [name for name in names if column_key(name) not in taken] for role, names in candidates.items()}
    found = {role: _chosen(table, role, names[0] if len(names) == 1 else None) for role, names in candidates.items()}
    direction = _chosen(table, "direction", next(iter(table.filled(*DIRECTION)), None))
    for role in UNIT_WORDS:
        reading.choice(f"{role}_unit", unit_of(role, found[role]))
    for name in ("directed", "crs"):
        reading.choice(name)
    for role, names in candidates.items():
        if len(names) > 1 and f"{role}_column" not in reading.given:
            raise reading.ambiguity(
                table.path, f"{' and '.join(names)} could each be the {role}.", f"{role}_column", names
            )
    reverse = table.filled(f"reverse_{found['cost']}", f"{found['cost']}_reverse") if found["cost"] else []
    reverse += table.filled("reverse_cost", "rcost") if column_key(found["cost"] or "") in ("cost", "weight") else []
    geometry = next(iter(table.filled(*GEOMETRY)), None)
    return Roles(
        tail,
        head,
        found["cost"],
        next(iter(reverse), None),
        found["length"],
        found["time"],
        found["speed"],
        direction,
        geometry,
    )


def backward_column(table: Table, column: str | None) -> str | None:
    """The column with the same measure for the other direction: reverse_time for time, or BA_Speed for AB_Speed."""
    key = column_key(column or "")
    names = [f"reverse{key}", f"{key}reverse", re.sub("^ab", "ba", key), re.sub("ab$", "ba", key)]
    return next(iter(table.filled(*(name for name in names if name != key))), None) if key else None


def possible_costs(table: Table, roles: Roles) -> list[str]:
    """Numeric columns that have no role and are not plainly something else."""
    unused = [name for name in table.names if name not in roles and not _NEVER_COSTS.fullmatch(column_key(name))]
    return [name for name in unused if table.is_numeric(name)]


def names_and_kinds(table: Table) -> tuple[list[str] | None, list[str] | None]:
    """Each link's street name and kind of road. Of a list, as OSMnx writes for merged ways, the first."""
    found = table.filled("name", "street", "street_name", "road_name", "fullname")
    kinds = table.filled("facility_type", "highway", "fclass", "link_type_name", "road_class", "link_type", "type")
    names, classes = (list(map(first_listed, table.texts(each[0]))) if each else None for each in (found, kinds))
    return names, classes


def first_listed(cell: str) -> str:
    listed = re.match(r"""\[(['"])(.*?)\1(, .*)?\]$""", cell) if cell.startswith("[") else None
    return listed[2] if listed else cell


def _candidates(table: Table, role: str) -> list[str]:
    names = [name for name in table.names if table.filled(name) or backward_column(table, name)]
    # A name that says its unit is the better guide; one letter alone says nothing.
    with_unit = [name for name in names if role != "cost" and len(column_key(name)) > 1 and unit_of(role, name)]
    return with_unit[:1] or [name for name in names if re.fullmatch(_STEMS[role], column_key(name))]


def _chosen(table: Table, role: str, guess: str | None) -> str | None:
    reading, choice = table.reading, f"{role}_column"
    name = reading.choice(choice, guess, [*table.names, NO_COLUMN])
    if name is None or (name == NO_COLUMN and name not in table):
        return None
    if name not in table:
        raise reading.ambiguity(table.path, f"there is no column {quoted(name)}.", choice, table.names)
    return next((each for each in table.names if column_key(each) == column_key(name)), str(name))
