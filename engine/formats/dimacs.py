"""The 9th DIMACS Challenge's shortest-path files: a `.gr` of arcs and a `.co` of coordinates."""

import re
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import CancelledError, WayfrontError, file_error, quoted
from ..network.builder import check_size
from ..network.geometry import LON_LAT, could_be_degrees
from ..network.tables import Metric, Tables
from .files import find_beside, plain_name, read_bytes
from .numeric_lines import NumericLines

_FIRST_STATEMENT = re.compile(rb"(?:\A|(?<=[\r\n]))[ \t]*([^c\s][^\r\n]*)")
_GRAPH_HEADER = re.compile(r"p\s+sp\s+([0-9]{1,30})\s+([0-9]{1,30})\s*")
_COORDINATES_HEADER = re.compile(r"p\s+aux\s+sp\s+co\s+([0-9]{1,30})\s*")
# The challenge names its files USA-road-d.NY for distances and USA-road-t.NY for travel times.
_METRIC_MARK = re.compile(r"-([dt])(?=\.|$)", re.IGNORECASE)
_METRICS = {"d": "distance", "t": "time"}


def recognises(path: Path, start: str) -> bool:
    named = plain_name(path).lower().endswith((".gr", ".co"))
    return named or re.search(r"(?:^|[\r\n])\s*p\s+(sp|aux\s+sp\s+co)\s+\d", start) is not None


def read(path: Path, start: str) -> Tables:
    coordinates = None
    if plain_name(path).lower().endswith(".co") or re.search(r"(?:^|[\r\n])\s*p\s+aux\s", start):
        coordinates, path = path, _graph_beside(path)
    stem, twin = _stem(path), _twin(_stem(path))
    node_count, tails, heads, weights = _read_graph(path)
    tables = Tables(stem, np.arange(1, node_count + 1), tails, heads, {_metric(stem): Metric(weights)})
    tables.notes.append(f"Read {path.name} as DIMACS. Costs are the file's own numbers.")
    if twin and (twin_path := find_beside(path, f"{twin}.gr")):
        _add_metric(tables, twin_path)
    coordinates = coordinates or find_beside(path, *(f"{name}.co" for name in (stem, twin) if name))
    if coordinates:
        _add_coordinates(tables, coordinates)
    else:
        tables.warnings.append(f"There is no {stem}.co beside the file, so the nodes have no coordinates.")
    return tables


def _stem(path: Path) -> str:
    return re.sub(r"\.(gr|co)$", "", plain_name(path), flags=re.IGNORECASE)


def _twin(stem: str) -> str | None:
    """The name of the same network under the other metric."""
    twin, marks = _METRIC_MARK.subn(lambda mark: "-t" if mark[1].lower() == "d" else "-d", stem, count=1)
    return twin if marks else None


def _metric(stem: str) -> str:
    mark = _METRIC_MARK.search(stem)
    return _METRICS[mark[1].lower()] if mark else "weight"


def _graph_beside(path: Path) -> Path:
    graph = find_beside(path, *(f"{name}.gr" for name in (_stem(path), _twin(_stem(path))) if name))
    if graph is None:
        raise file_error(path, f"this holds only coordinates, and there is no {_stem(path)}.gr beside it.")
    return graph


def _header(path: Path, data: bytes, pattern: re.Pattern[str], example: str) -> list[int]:
    statement = _FIRST_STATEMENT.search(data)
    if statement is None:
        raise file_error(path, f"there is no '{example}' line.")
    line, text = len(data[: statement.end()].splitlines()), statement[1].decode(errors="replace")
    header = pattern.fullmatch(text)
    if header is None:
        raise file_error(path, f"expected the DIMACS header '{example}', but found {quoted(text)}.", line)
    counts = [int(count) for count in header.groups()]
    try:
        check_size(counts[0], counts[-1])
    except WayfrontError as error:
        raise file_error(path, str(error), line) from None
    return counts


def _read_lines(path: Path, data: bytes, pattern: str, expected: int, noun: str) -> NumericLines:
    lines = NumericLines(path, data, pattern, expected)
    if lines.count > expected:
        raise file_error(path, f"there are more {noun} than the header's {expected:,}.", lines.line_number(expected))
    if lines.count < expected:
        cause = f"the file ends after {lines.count:,} of the header's {expected:,} {noun}; it may be cut short."
        raise file_error(path, cause, lines.line_number(-1) if lines.count else None)
    return lines


def _positions(path: Path, lines: NumericLines, column: int, node_count: int) -> Array:
    ids = lines.columns[column]
    unknown = (ids < 1) | (ids > node_count) | (ids % 1 != 0)
    if unknown.any():
        row = int(unknown.argmax())
        raise file_error(path, f"node {ids[row]} is not among 1 to {node_count}.", lines.line_number(row))
    return np.asarray(ids - 1, np.int64)


def _read_graph(path: Path) -> tuple[int, Array, Array, Array]:
    data = read_bytes(path)
    node_count, arc_count = _header(path, data, _GRAPH_HEADER, "p sp NODES ARCS")
    lines = _read_lines(path, data, "a TAIL HEAD COST", arc_count, "arcs")
    tails, heads = (_positions(path, lines, column, node_count) for column in (0, 1))
    return node_count, tails, heads, lines.columns[2].copy()


def _add_metric(tables: Tables, path: Path) -> None:
    """The twin was not asked for, so trouble with it is only a warning."""
    metric = _metric(_stem(path))
    try:
        _, tails, heads, weights = _read_graph(path)
        if not (np.array_equal(tails, tables.tails) and np.array_equal(heads, tables.heads)):
            raise file_error(path, "its arcs are not the same.")
    except CancelledError:
        raise
    except WayfrontError as error:
        tables.warnings.append(f"The {metric} metric is left out. {error}")
    else:
        tables.metrics[metric] = Metric(weights)
        tables.notes.append(f"The {metric} metric comes from {path.name}.")


def _add_coordinates(tables: Tables, path: Path) -> None:
    data = read_bytes(path)
    [node_count] = _header(path, data, _COORDINATES_HEADER, "p aux sp co NODES")
    if node_count != len(tables.ids):
        raise file_error(path, f"it has {node_count:,} nodes, but the graph has {len(tables.ids):,}.")
    lines = _read_lines(path, data, "v NODE X Y", node_count, "nodes")
    nodes = _positions(path, lines, 0, node_count)
    repeated = np.bincount(nodes)[nodes] > 1
    if repeated.any():
        row = int(np.flatnonzero(repeated)[-1])
        raise file_error(path, f"node {nodes[row] + 1} is listed twice.", lines.line_number(row))
    x, y = np.empty(node_count), np.empty(node_count)
    x[nodes], y[nodes] = lines.columns[1:]
    # Generated graphs use the same format for small numbers on a plane.
    if could_be_degrees(x / 1e6, y / 1e6) and np.hypot(x, y).min() > 1e6:
        tables.x, tables.y, tables.crs = x / 1e6, y / 1e6, LON_LAT
        tables.notes.append(f"Coordinates come from {path.name}, taken as millionths of a degree.")
    else:
        tables.x, tables.y = x, y
        tables.notes.append(f"Coordinates come from {path.name}, taken as points on a plane.")
