"""CSV and TSV tables of links, GMNS among them, with whatever tables belong to them."""

import re
from pathlib import Path

import numpy as np

from ...network.lines import OFF_THE_MAP, Lines, off_the_map
from ...network.tables import Tables
from ...support import file_error
from ..lines.features import line_parts, network_of_lines
from ..sources.files import base_name, find_beside, plain_name, read_start
from ..sources.reading import Reading
from ..tables import columns, nodes
from ..tables.columns import Roles
from ..tables.csv_table import find_header, find_layout, read_table
from ..tables.directions import link_ways
from ..tables.measures import Rules, both_ways
from ..tables.table import Table, column_key
from ..text.matrices import check_not_a_matrix
from . import config as gmns
from . import movements

_WORDS = {
    "link": ("link", "links", "edge", "edges", "net", "arcs", "edgelist", "roads"),
    "node": ("node", "nodes", "vertices", "vertex"),
    "config": ("config",),
    "geometry": ("geometry",),
    "movement": ("movement", "movements"),
}
_ANY_WORD = "|".join(sorted((word for words in _WORDS.values() for word in words), key=len, reverse=True))
_TABLE_NAME = re.compile(rf"(.*[^a-z]|)({_ANY_WORD})([^a-z].*|)(\.[a-z]+)", re.IGNORECASE)


def recognises(path: Path, start: str) -> bool:
    if plain_name(path).lower().endswith((".csv", ".tsv")):
        return True
    if "\0" in start or start.lstrip().startswith("<"):
        return False
    return find_layout(start) is not None or holds_links(start)


def holds_links(start: str) -> bool:
    return find_header(start, columns.has_ends) is not None


def read(path: Path, start: str, reading: Reading) -> Tables:
    named = _TABLE_NAME.fullmatch(plain_name(path))
    if named and named[2].lower() not in _WORDS["link"] and not holds_links(start):
        if links := _companion(path, "link"):
            path = links
        elif named[2].lower() != "geometry":
            raise file_error(path, "this holds no links, and no table such as link.csv or edges.csv is beside it.")
    chosen = [column_key(reading.given[name]) for name in ("from_column", "to_column") if name in reading.given]
    geometries = set(map(column_key, columns.GEOMETRY))

    def is_header(keys: list[str]) -> bool:
        return (
            columns.has_ends(keys)
            or (bool(chosen) and set(chosen) <= set(keys))
            or bool(geometries & set(keys[:40]) and "," in start)
        )

    table = read_table(path, reading, is_header)
    if "column_1" in table and len(table) <= len(table.names) + 1:
        check_not_a_matrix(path, list(zip(*map(table.texts, table.filled(*table.names)), strict=True)), reading)
    is_gmns = "from_node_id" in table and bool(table.filled("length", "free_speed", "directed", "geometry_id"))
    roles = columns.find_roles(table, with_cost=not (is_gmns and table.filled("length")))
    if roles.tail and roles.head:
        return _read_links(table, roles, is_gmns and roles.cost is None)
    if roles.geometry:
        reading.note(f"Read {path.name} as a table of WKT lines.")
        return network_of_lines(
            base_name(path), table, line_parts(nodes.parse_wkt(table, roles.geometry)), _srid(table, roles)
        )
    missing = "to_column" if roles.tail else "from_column"
    raise reading.ambiguity(
        path, "no columns are named like the two ends of a link, such as from and to.", missing, table.names
    )


def _companion(path: Path, role: str) -> Path | None:
    """Another table of the same network: one named in the same way, or else plainly."""
    name = Path(plain_name(path))
    named = _TABLE_NAME.fullmatch(name.name)
    words = _WORDS[role]
    alike = [f"{named[1]}{word}{named[3]}{named[4]}" for word in words] if named else []
    alike += [f"{name.stem}_{word}{name.suffix}" for word in words]
    found = find_beside(path, *alike, *(word + suffix for word in words for suffix in (name.suffix, ".csv")))
    return None if found == path else found


def _read_links(table: Table, roles: Roles, is_gmns: bool) -> Tables:
    assert roles.tail and roles.head
    path, reading = table.path, table.reading
    reading.note(f"Read {path.name} as {'GMNS' if is_gmns else 'a table of links'}, from {roles.tail} to {roles.head}.")
    config = gmns.Config.read(_companion(path, "config"), reading) if is_gmns else gmns.Config(rules=Rules())
    guess = _companion(path, "node")
    node_path = nodes.Nodes.chosen_path(reading, path, guess if guess and not holds_links(read_start(guess)) else None)
    node_table = read_table(node_path, reading, nodes.is_header) if node_path else None
    config.restore_text(table, "name", "from_node_id", "to_node_id")
    if node_table:
        config.restore_text(node_table, "node_id")
    shapes = nodes.read_wkt(table, roles.geometry) or _straight_shapes(table)
    if is_gmns:
        shapes = gmns.with_shared_shapes(table, shapes, _companion(path, "geometry"))
        if len({uses.lower() for uses in table.texts("allowed_uses")}) > 1:
            reading.warn("allowed_uses is not applied: a route may take any link, footways and cycleways included.")

    listed = nodes.Nodes.from_table(node_table) if node_table else None
    lengths = table.numbers(roles.length) if roles.length else None
    located = nodes.locate(table, roles.tail, roles.head, listed, shapes, config.crs or _srid(table, roles), lengths)
    rules = Rules("m", "s") if table.filled("osmid") and not is_gmns else config.rules
    # A dir_flag of 0 means "undirected, or no shape given", so with a shape it settles the matter.
    flagged = (
        (table.numbers("dir_flag") == 0) & (shapes.counts > 0) if is_gmns and shapes else np.zeros(len(table), bool)
    )
    if flagged.any() and not roles.direction and "directed" not in reading.given:
        roles = roles._replace(direction="directed")
    ways = link_ways(table, roles, directed=True, blank_two_way=flagged)
    exported = config.exported_metrics(table)
    links = located.links(ways, *((exported, {}) if exported else both_ways(table, roles, located.drawn(), rules)))
    links.names, links.kinds = columns.names_and_kinds(table)
    plainly_named = base_name(path).lower() in _WORDS["link"]
    tables = links.to_tables(
        config.name or (path.absolute().parent.name if plainly_named else base_name(path)), reading
    )
    if node_table:
        config.restore_rest(tables, node_table, reading)
    tables.spans = config.exported_spans(tables, table, links.arcs()[0])
    rules_in = _companion(path, "movement"), find_beside(path, movements.FURTHER_RULES) if config.exported else None
    if any(rules_in) and reading.choice("turn_rules", True):
        tables.turns = movements.read_rules(tables, table, links.arcs()[0], config, *rules_in)
    return tables


def _straight_shapes(table: Table) -> Lines | None:
    """pgRouting's tables carry the coordinates of both ends."""
    if len(table.filled("x1", "y1", "x2", "y2")) < 4:
        return None
    x, y = (np.stack([table.required_numbers(axis + end) for end in "12"], axis=1).ravel() for axis in "xy")
    table.refuse_first(off_the_map(x[::2], y[::2]) | off_the_map(x[1::2], y[1::2]), OFF_THE_MAP)
    return Lines(np.arange(0, len(x) + 1, 2), x.astype(np.float64), y.astype(np.float64))


def _srid(table: Table, roles: Roles) -> str | None:
    stated = re.match(r"SRID=(\d+);", table.texts(roles.geometry)[0]) if roles.geometry else None
    return stated[1] if stated else None
