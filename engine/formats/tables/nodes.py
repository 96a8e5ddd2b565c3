"""The nodes at the ends of a table's links, and where they lie."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...network.geometry import LON_LAT
from ...network.ids import ids_from_text
from ...network.lines import OFF_THE_MAP, Lines, off_the_map
from ...network.tables import Metric
from ...support import check_cancelled, counted, file_error, quoted
from ...support.arrays import Array, offsets
from ..sources.choices import NO_COLUMN
from ..sources.coordinates import check_within, coordinate_system, in_order
from ..sources.files import plain_name
from ..sources.reading import Reading
from .links import Links
from .table import MISSING, Table, column_key

ID_COLUMNS = ("node_id", "node", "osmid", "id", "vertex", "vertex_id", "n", "name", "label", "column_1")
_AXES = (
    ("x_coord", "y_coord"),
    ("x", "y"),
    ("lon", "lat"),
    ("longitude", "latitude"),
    ("lng", "lat"),
    ("long", "lat"),
    ("easting", "northing"),
    ("column_2", "column_3"),
)
_SRID = re.compile(r"^SRID=\d+;")
_BATCH = 2000  # parsing holds the GIL, so it is done a little at a time


def named_as_nodes(path: Path) -> bool:
    return re.search(r"(^|[^a-z])(nodes?|vertices|vertex)([^a-z]|$)", plain_name(path).lower()) is not None


def is_header(keys: list[str]) -> bool:
    return any(column_key(name) in keys for name in ID_COLUMNS[:5]) and (len(keys) > 1 or keys[0] in ("nodeid", "id"))


class Nodes(NamedTuple):
    origin: str  # for messages: what lists them
    positions: dict[str, int]
    x: Array | None = None
    y: Array | None = None
    in_degrees: bool = False

    @staticmethod
    def of(table: Table, id_column: str, x_column: str | None = None, y_column: str | None = None) -> "Nodes":
        positions: dict[str, int] = {}
        for row, node_id in enumerate(table.required(id_column)):
            if positions.setdefault(node_id, row) != row:
                raise table.error(row, f"node {quoted(node_id)} is listed twice.")
        if x_column is None or y_column is None:
            return Nodes(table.path.name, positions)
        x, y = (table.required_numbers(name).astype(np.float64) for name in (x_column, y_column))
        table.refuse_first(off_the_map(x, y), OFF_THE_MAP)
        table.reading.note(f"Coordinates come from {table.path.name}.")
        return Nodes(table.path.name, positions, x, y, y_column.lower().startswith("lat"))

    @staticmethod
    def from_table(table: Table, id_column: str | None = None) -> "Nodes":
        ids = [id_column] if id_column else table.filled(*ID_COLUMNS)
        if not ids:
            raise file_error(table.path, "there is no column of node ids, such as node_id or id.")
        return Nodes.of(table, ids[0], *next((found for axes in _AXES if len(found := table.filled(*axes)) == 2), []))

    @staticmethod
    def chosen_path(reading: Reading, links: Path, guess: Path | None) -> Path | None:
        name = reading.choice("nodes", guess and guess.name, [NO_COLUMN])
        if name is None or name == NO_COLUMN:
            return None
        return Path(links.parent, name) if Path(links.parent, name).is_file() else Path(name)

    def only(self, ids: list[str], origin: str) -> "Nodes":
        rows = [self.positions[node] for node in ids]
        x, y = (None if axis is None else axis[rows] for axis in (self.x, self.y))
        return Nodes(origin, {node: place for place, node in enumerate(ids)}, x, y, self.in_degrees)


class Located(NamedTuple):
    ids: Array
    tails: Array
    heads: Array
    x: Array | None = None
    y: Array | None = None
    crs: str | None = None
    shapes: Lines | None = None

    def drawn(self, *, on_ellipsoid: bool = False) -> Metric | None:
        if self.shapes is None:
            return None
        return Metric(self.shapes.lengths(self.crs, on_ellipsoid=on_ellipsoid), self.crs and "m")

    def links(self, ways: Array, metrics: dict[str, Metric], backward: dict[str, Array] | None = None) -> Links:
        return Links(self.ids, self.tails, self.heads, ways, metrics, backward or {}, *self[3:])


def locate(
    links: Table,
    tail_column: str,
    head_column: str,
    nodes: Nodes | None,
    shapes: Lines | None = None,
    stated_crs: str | None = None,
    stated_lengths: Array | None = None,
) -> Located:
    """Without a list of nodes, they are those that the links name, and lie at the ends of the links' shapes."""
    reading = links.reading
    named = [links.required(tail_column), links.required(head_column)]
    for column, cells in zip((tail_column, head_column), named, strict=True):
        if mangled := re.search(r"^[1-9]\.[0-9]+E\+[0-9]{2}$", "\n".join(cells), re.MULTILINE):
            raise links.error(
                cells.index(mangled[0]),
                f"{column} is {mangled[0]}: a spreadsheet has rounded this id, so nodes may have merged.",
            )
    named, nodes = _without_needless_points(reading, named, nodes)
    if nodes is None:
        ids = _sorted_ids(list(dict.fromkeys(node for pair in zip(*named, strict=True) for node in pair)))
        nodes = Nodes("the links", {node: place for place, node in enumerate(ids)})
    tails, heads = (np.array([nodes.positions.get(node, -1) for node in column]) for column in named)
    if (unknown := (tails < 0) | (heads < 0)).any():
        row = int(unknown.argmax())
        column, node = (tail_column, named[0][row]) if tails[row] < 0 else (head_column, named[1][row])
        raise links.error(row, f"{column.removeprefix('graphml ')} {quoted(node)} is not in {nodes.origin}.")
    _warn_of_twins(reading, nodes.positions)
    located = Located(ids_from_text(list(nodes.positions)), tails, heads)
    x, y = nodes.x, nodes.y
    if x is None and shapes is not None:
        x, y = _from_shapes(reading, shapes, tails, heads, len(nodes.positions))
    if x is None or y is None:
        return located
    x, y = in_order(reading, x, y)
    shapes = shapes or Lines.empty(len(links))
    shapes = Lines(shapes.first, *in_order(reading, shapes.x, shapes.y)).joined_to(x, y, tails, heads)
    evidence = None if stated_lengths is None else (shapes, stated_lengths)
    crs = coordinate_system(reading, links.path, x, y, stated_crs or (LON_LAT if nodes.in_degrees else None), evidence)
    if crs:
        check_within(reading, links.path, shapes.x, shapes.y, crs)
    return located._replace(x=x, y=y, crs=crs, shapes=shapes)


def _without_needless_points(
    reading: Reading, named: list[list[str]], nodes: Nodes | None
) -> tuple[list[list[str]], Nodes | None]:
    """Data frames write a whole column of ids as 1.0, 2.0 and so on."""
    columns = [*named, *([list(nodes.positions)] if nodes else [])]
    pointed = [all(node.endswith(".0") for node in column) for column in columns]
    plain = [
        [node[:-2] for node in column] if strip else column for column, strip in zip(columns, pointed, strict=True)
    ]
    if not any(pointed) or any(ids_from_text(column).dtype == object for column in plain):
        return named, nodes
    reading.note("Ids written like 7.0 are read as whole numbers.")
    return plain[:2], nodes and nodes._replace(positions={node: place for place, node in enumerate(plain[2])})


def _sorted_ids(texts: list[str]) -> list[str]:
    ids = ids_from_text(texts)
    return texts if ids.dtype == object else [texts[place] for place in np.argsort(ids).tolist()]


def _warn_of_twins(reading: Reading, ids: dict[str, int]) -> None:
    """Spreadsheets and data frames turn 7 into 7.0 in one column and not in another."""
    if twin := next((node for node in ids if node.endswith(".0") and node[:-2] in ids), None):
        reading.warn(f"Ids are text, so {quoted(twin)} and {quoted(twin[:-2])} are different nodes.")


def _from_shapes(
    reading: Reading, shapes: Lines, tails: Array, heads: Array, count: int
) -> tuple[Array | None, Array | None]:
    given = shapes.counts > 0
    points, tails, heads = shapes.x + 1j * shapes.y, tails[given], heads[given]
    starts, ends = points[shapes.first[:-1][given]], points[shapes.first[1:][given] - 1]
    # A shape may be drawn either way, so a node lies at the end that most of its links share.
    nodes, spots = np.concatenate([tails, heads, tails, heads]), np.concatenate([starts, ends, ends, starts])
    votes = np.repeat([1.001, 1.001, 1, 1], len(tails))
    order = np.lexsort((spots.imag, spots.real, nodes))
    nodes, spots = nodes[order], spots[order]
    groups = np.flatnonzero(np.diff(nodes, prepend=-1).astype(bool) | (spots != np.roll(spots, 1)))
    winners = groups[np.argsort(np.add.reduceat(votes[order], groups), kind="stable")] if len(groups) else groups
    places = np.full(count, np.nan, complex)
    places[nodes[winners]] = spots[winners]
    # A dead end has only its own link to go by, and takes the end that its neighbour left.
    degree = np.bincount(np.concatenate([tails, heads]), minlength=count)
    for own, other in ((tails, heads), (heads, tails)):
        clash = (places[own] == places[other]) & (degree[own] <= degree[other]) & (starts != ends)
        places[own[clash]] = np.where(places[other] == starts, ends, starts)[clash]
    if lacking := int(np.isnan(places).sum()):
        reading.warn(f"The shapes are not used, since they leave {counted(lacking, 'node')} without a place.")
        return None, None
    return places.real.copy(), places.imag.copy()


def parse_wkt(table: Table, column: str) -> Array:
    """Shapely lines, or None where a cell is blank."""
    import shapely

    texts = [None if text.lower() in MISSING else _SRID.sub("", text) for text in table.texts(column)]
    geometries = []
    for start in range(0, len(texts), _BATCH):
        check_cancelled()
        batch = np.array(texts[start : start + _BATCH], object)
        with np.errstate(invalid="ignore", over="ignore"):
            try:
                lines = shapely.from_wkt(batch, on_invalid="ignore")
            except NotImplementedError:
                raise file_error(table.path, f"{column} has curves; convert them to LINESTRINGs.") from None
        kinds = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
        wrong = batch.astype(bool) & ~np.isin(shapely.get_type_id(lines), kinds)
        coordinates, owners = shapely.get_coordinates(lines, return_index=True)
        wrong[owners[off_the_map(*coordinates.T)]] = True
        if wrong.any():
            row = start + int(wrong.argmax())
            raise table.error(row, f"{column} {quoted(texts[row])} is not a WKT line such as LINESTRING (0 0, 1 1).")
        geometries.append(lines)
    return np.concatenate(geometries)


def read_wkt(table: Table, column: str | None) -> Lines | None:
    """A line for each row; the parts of a multi-line are strung together."""
    if column is None:
        return None
    import shapely

    points, owners = shapely.get_coordinates(parse_wkt(table, column), return_index=True)
    return Lines(offsets(np.bincount(owners, minlength=len(table))), points[:, 0], points[:, 1])
