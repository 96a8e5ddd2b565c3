"""TNTP, the format of the Transportation Networks for Research collection."""

import re
from pathlib import Path

import numpy as np

from ..network.tables import Metric, Tables
from ..support import counted, file_error, quoted
from .geojson import read_points
from .sources.files import plain_name, read_start, siblings
from .sources.reading import Reading
from .tables.headings import column_key
from .tables.links import uniform_ways
from .tables.measures import Costs, closing
from .tables.nodes import Nodes, locate
from .tables.numbers import is_number
from .tables.table import Table
from .tables.units import in_one_unit
from .text.decoding import read_text, split_lines
from .text.headers import check_backed, checked_size

_COLUMNS = ("init_node", "term_node", "capacity", "length", "free_flow_time")
_SPARE_NODES = 200_000  # fewer than in DIMACS, since ids are held as text here
_TAG = re.compile(r"\s*<([^>]*)>(.*)")
_SUFFIXES = re.compile(r"(\.tntp|\.txt|\.geojson|\.dat)*$", re.I)
_ROLE = re.compile(
    r"(.*?)[-_. ]*(net(?:work)?|nodes?|trips?|flow|links?|coord[a-z]*)((?:[^a-z](?:(?!net|node).)*)?)", re.I
)


def _is_network(start: str) -> bool:
    return re.search(r"<\s*NUMBER OF (LINKS|NODES)\s*>", start, re.I) is not None


def _name_parts(path: Path) -> tuple[str, str, str]:
    """What comes before the word for the file's role, that word, and what follows: Town, nodes and _2016."""
    name = _SUFFIXES.sub("", plain_name(path), count=1)
    found = _ROLE.fullmatch(name)
    return (found[1], found[2].lower(), found[3]) if found else (name, "", "")


def _belonging_to(path: Path, files: list[Path]) -> Path | None:
    """The one named alike; or the only one that differs from it just in having no suffix, or having one."""
    town, _, suffix = map(column_key, _name_parts(path))
    suffixes = {each: column_key(_name_parts(each)[2]) for each in files if column_key(_name_parts(each)[0]) == town}
    loose = [each for each, own in suffixes.items() if not own or not suffix]
    return next((each for each, own in suffixes.items() if own == suffix), loose[0] if len(loose) == 1 else None)


def _network_beside(path: Path) -> Path | None:
    named = [each for each in siblings(path) if re.search(r"\.(tntp|txt)$", plain_name(each), re.I)]
    town = column_key(_name_parts(path)[0])
    alike = (each for each in named if column_key(_name_parts(each)[0]) == town)
    return _belonging_to(path, [each for each in alike if _is_network(read_start(each))])


def recognises(path: Path, start: str) -> bool:
    name = plain_name(path).lower()
    if _is_network(start) or ".tntp" in name:
        return True
    is_companion = name.endswith((".txt", ".geojson")) and _name_parts(path)[1].startswith(("node", "trips"))
    return is_companion and _network_beside(path) is not None


def read(path: Path, start: str, reading: Reading) -> Tables:
    if not _is_network(start):
        network = _network_beside(path)
        if network is None:
            raise file_error(path, "this has no <NUMBER OF LINKS> line, and no TNTP network of its name is beside it.")
        path = network
    lines = split_lines(read_text(path, reading))
    node_count, link_count, first_through = _metadata(path, lines, reading)
    links = _rows(path, reading, lines, _columns(lines))
    if len(links) < link_count:
        cause = f"the file ends after {len(links):,} of the header's {link_count:,} links; it may be cut short."
        raise links.error(-1, cause)
    check_backed(path, node_count, len(links), spare=_SPARE_NODES)
    if len(links) > link_count > 0:
        reading.warn(f"The header speaks of {link_count:,} links, but there are {len(links):,}; all are used.")
    reading.note(f"Read {path.name} as TNTP. Times and lengths are the file's own numbers.")
    metrics = {
        "time": Metric(in_one_unit(links, "time", "free_flow_time", None, required=True)[0]),
        "distance": Metric(links.required_numbers("length")),
    }

    nodes = _nodes(path, reading, links, node_count)
    located = locate(links, "init_node", "term_node", nodes, stated_lengths=metrics["distance"].values)
    ways = closing(Costs(metrics, {}, uniform_ways(reading, len(links), True)), links).open_ways
    town, _, suffix = _name_parts(path)
    tables = located.links(ways, metrics).to_tables(town + suffix or path.name, reading)
    if first_through > 1:
        tables.zones = np.asarray(tables.ids < first_through)
        reading.note(f"{counted(int(tables.zones.sum()), 'zone')} may start or end a route, but not be passed through.")
    return tables


def _metadata(path: Path, lines: list[str], reading: Reading) -> list[int]:
    tags = {}
    for number, line in enumerate(lines[:200], 1):
        if tag := _TAG.match(line):
            tags[" ".join(tag[1].upper().split())] = number, tag[2].strip(" \t;,")
    if "FIRST THRU NODE" not in tags:
        reading.warn("There is no <FIRST THRU NODE> line, so routes may pass through every node.")
    counts = []
    for name in ("NUMBER OF NODES", "NUMBER OF LINKS", "FIRST THRU NODE"):
        number, text = tags.get(name, (0, "0"))
        if not re.fullmatch(r"-1|[0-9]{1,30}", text):
            raise file_error(path, f"<{name}> is {quoted(text)}, not a whole number.", number)
        counts.append(max(int(text), 0))
        if name != "FIRST THRU NODE":
            checked_size(path, number, [max(counts[0], 1), counts[-1]])
    return counts


def _columns(lines: list[str]) -> tuple[str, ...]:
    """The standard order, unless a comment heads the columns with their standard names in another."""
    for line in reversed(lines[:200]):
        names = line.replace(";", " ").lower().lstrip("~ \t").split() if line.lstrip().startswith("~") else []
        needed = [name for name in _COLUMNS if name != "capacity"]
        if set(needed) <= set(names):
            return tuple(names[: max(map(names.index, needed)) + 1])
    return _COLUMNS


def _rows(path: Path, reading: Reading, lines: list[str], names: tuple[str, ...]) -> Table:
    """The leading columns of each line of data; the later ones vary from file to file."""
    rows: list[list[str]] = []
    numbers = []
    for number, line in enumerate(lines, 1):
        cells = line.partition("~")[0].replace(";", " ").split()
        if not cells or _TAG.match(line) or (not rows and not any(map(is_number, cells))):
            continue
        # A row that stops right after what is needed, while others go on, may have lost digits.
        if len(cells) < min(max(len(rows[0]) if rows else 0, len(names)), len(names) + 1):
            raise file_error(path, f"the row has only {len(cells)} values; it may be cut short.", number)
        rows.append(cells)
        numbers.append(number)
    if not rows:
        raise file_error(path, "there are no rows of data.")
    table = Table(path, reading, ((name, [row[place] for row in rows]) for place, name in enumerate(names)), numbers)
    for name in (name for name in names if name.endswith("node")):
        ids = table.required_numbers(name)
        table.refuse_first((ids % 1 != 0) | (np.abs(ids) >= 1 << 62), f"{name} is not a whole number.")
        table.replace(name, list(map(str, ids.astype(np.int64).tolist())))
    return table


def _nodes(path: Path, reading: Reading, links: Table, node_count: int) -> Nodes:
    used = dict.fromkeys(links.texts("init_node") + links.texts("term_node"))
    # Nodes count from 1, except in a few files that keep the ids of their source.
    if not node_count or sum(int(node) > node_count for node in used) > max(len(used) / 2, 2):
        ids = sorted(used, key=int)
    else:
        ids = list(map(str, range(1, node_count + 1)))
    bare = Nodes(f"the header's {node_count:,} nodes", {node: place for place, node in enumerate(ids)})
    files = [each for each in siblings(path) if re.search(r"\.(tntp|txt|geojson)", each.name, re.I)]
    guess = _belonging_to(path, [each for each in files if _name_parts(each)[1].startswith(("node", "coord"))])
    node_path = Nodes.chosen_path(reading, path, guess)
    if node_path is None:
        return bare
    if read_start(node_path).lstrip().startswith("{"):
        listed = Nodes.from_table(read_points(node_path, reading), used)
    else:
        table = _rows(node_path, reading, split_lines(read_text(node_path, reading)), ("node", "x", "y"))
        listed = Nodes.of(table, *table.names)
    if lacking := [node for node in ids if node in used and node not in listed.positions]:
        reading.warn(f"{node_path.name} is not used: it lacks {counted(len(lacking), 'node')}, such as {lacking[0]}.")
        return bare
    if unused := sum(node not in listed.positions for node in ids):
        reading.note(f"{counted(unused, 'node')} with neither links nor coordinates: dropped.")
    return listed.only([node for node in ids if node in listed.positions], bare.origin)
