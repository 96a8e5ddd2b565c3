"""Finding a network's GMNS tables and joining them."""

import re
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import WayfrontError, file_error, quoted
from ...network.geometry import LON_LAT, could_be_degrees
from ...network.ids import ids_from_text
from ...network.tables import Metric, Tables
from ...units import counted
from ..csv_table import CsvTable
from ..files import find_beside, plain_name
from ..roads import road_classes, streets
from .measures import Config, fitting_unit, link_metrics
from .shapes import Shapes

_TABLE_NAME = re.compile(r"(.*?)(link|node|config|geometry)s?([^a-z].*)?\.(csv|tsv|txt)", re.IGNORECASE)


def recognises(path: Path, start: str) -> bool:
    return _TABLE_NAME.fullmatch(plain_name(path)) is not None or _holds_links(start)


def _holds_links(start: str) -> bool:
    return "from_node_id" in start.lower()


def read(path: Path, start: str) -> Tables:
    if _holds_links(start):
        return _read_tables(path)
    links = _companion(path, "link")
    if links is None:
        raise file_error(path, "there is no GMNS link table (link.csv, with from_node_id and to_node_id) beside it.")
    return _read_tables(links)


def read_folder(folder: Path) -> Tables:
    links = _companion(folder / "link.csv", "link")
    if links is None:
        raise file_error(folder, "this folder has no GMNS link.csv. For another format, choose the file itself.")
    return _read_tables(links)


def _companion(path: Path, table: str) -> Path | None:
    """Another table of the same network: one named in the same way, or else plainly."""
    named = _TABLE_NAME.fullmatch(plain_name(path))
    alike = [f"{named[1]}{table}{plural}{named[3] or ''}.{named[4]}" for plural in ("", "s")] if named else []
    return find_beside(path, *alike, f"{table}.csv", f"{table}s.csv")


def _read_tables(path: Path) -> Tables:
    links = CsvTable(path, "from_node_id")
    node_path = _companion(path, "node")
    if node_path is None:
        raise file_error(path, "there is no node.csv beside it, which a GMNS network needs.")
    nodes = CsvTable(node_path, "node_id")
    for table in (nodes, links):
        if not len(table):
            raise file_error(table.path, "the table has no rows.")
    geometry_path = _companion(path, "geometry") if any(links.texts("geometry_id")) else None
    geometries = CsvTable(geometry_path, "geometry_id") if geometry_path else None
    config = Config.read(_companion(path, "config"))
    warnings: list[str] = []

    positions = _node_positions(nodes)
    tails, heads = (_link_ends(links, column, positions, node_path) for column in ("from_node_id", "to_node_id"))
    x, y = _coordinates(nodes, warnings)
    shapes = Shapes(links, geometries, x, y, tails, heads, warnings) if x is not None and y is not None else None
    crs = config.crs or (_unstated_crs(links, shapes, warnings) if shapes else None)
    try:
        drawn_lengths = shapes.lengths(crs) if shapes else None
    except WayfrontError as error:
        raise file_error(config.path or node_path, str(error)) from None
    metrics = link_metrics(links, config, drawn_lengths, crs is not None, warnings)

    # A two-way link becomes two arcs in a row, the second one reversed.
    two_way = _two_way(links, shapes, warnings)
    link_of_arc = np.repeat(np.arange(len(links)), 1 + two_way)
    against = np.diff(link_of_arc, prepend=-1) == 0
    classes = road_classes(links.texts("facility_type" if "facility_type" in links else "link_type_name"))
    read_tables = [table for table in (links, nodes, geometries) if table is not None]
    if len({uses.lower() for uses in links.texts("allowed_uses")}) > 1:
        warnings.append("allowed_uses is not applied: a route may take any link, footways and cycleways included.")
    if _companion(path, "movement"):
        warnings.append("movement.csv is not applied: every turn is allowed.")
    return Tables(
        config.name or path.absolute().parent.name or path.name,
        ids_from_text(list(positions)),
        np.where(against, heads[link_of_arc], tails[link_of_arc]),
        np.where(against, tails[link_of_arc], heads[link_of_arc]),
        {name: Metric(metric.values[link_of_arc], metric.unit) for name, metric in metrics.items()},
        x,
        y,
        crs,
        shapes.bends(link_of_arc, against) if shapes else None,
        None if classes is None else classes[link_of_arc],
        streets(links.texts("name"), link_of_arc),
        notes=[
            f"Read {', '.join(table.path.name for table in read_tables)} as GMNS: "
            f"{counted(len(links), 'link')}, {int(two_way.sum()):,} of them two-way."
        ],
        warnings=list(dict.fromkeys([*(text for table in read_tables for text in table.warnings), *warnings])),
    )


def _node_positions(nodes: CsvTable) -> dict[str, int]:
    positions: dict[str, int] = {}
    for row, node_id in enumerate(nodes.required("node_id")):
        if positions.setdefault(node_id, row) != row:
            raise nodes.error(row, f"node {quoted(node_id)} is listed twice.")
    return positions


def _link_ends(links: CsvTable, column: str, positions: dict[str, int], node_path: Path) -> Array:
    ids = links.required(column)
    ends = np.array([positions.get(node_id, -1) for node_id in ids])
    row = int(ends.argmin())
    if ends[row] < 0:
        raise links.error(row, f"{column} {quoted(ids[row])} is not in {node_path.name}.")
    return ends


def _coordinates(nodes: CsvTable, warnings: list[str]) -> tuple[Array | None, Array | None]:
    x, y = nodes.numbers("x_coord"), nodes.numbers("y_coord")
    if np.isnan(x).all() and np.isnan(y).all():
        warnings.append(f"{nodes.path.name} gives no x_coord and y_coord, so the nodes have no coordinates.")
        return None, None
    nodes.refuse_first(np.isnan(x) | np.isnan(y), "x_coord or y_coord is missing.")
    return x, y


def _unstated_crs(links: CsvTable, shapes: Shapes, warnings: list[str]) -> str | None:
    """Degrees, if the coordinates could be and the lengths do not speak against it."""
    degrees = could_be_degrees(shapes.x, shapes.y) and bool(np.any(shapes.x % 1) or np.any(shapes.y % 1))
    stated = links.numbers("length")
    if degrees and np.any(stated > 0):
        degrees = fitting_unit(stated, shapes.lengths(LON_LAT)) is not None
    taken_as = "longitude and latitude" if degrees else "points on a plane"
    warnings.append(f"No crs is stated in config.csv; coordinates are taken as {taken_as}.")
    return LON_LAT if degrees else None


def _two_way(links: CsvTable, shapes: Shapes | None, warnings: list[str]) -> Array:
    directed = links.truths("directed")
    unstated = np.isnan(directed)
    # A dir_flag of 0 means "undirected, or no shape given", so with a shape it settles the matter.
    flagged = unstated & (links.numbers("dir_flag") == 0) & (shapes.given if shapes else False)
    if flagged.any():
        warnings.append(
            f"{counted(int(flagged.sum()), 'link')} with no directed value and dir_flag 0: read as two-way."
        )
    if assumed := int(np.count_nonzero(unstated & ~flagged)):
        warnings.append(
            f"{counted(assumed, 'link')} with no directed value: read as one-way from from_node_id to "
            "to_node_id. Set directed to false for two-way links."
        )
    return np.asarray((directed == 0) | flagged)
