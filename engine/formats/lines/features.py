"""A network from line features and their attributes."""

from typing import NamedTuple

import numpy as np

from ...network.lines import OFF_THE_MAP, Lines, off_the_map
from ...network.tables import Metric, Tables
from ...support import WayfrontError, counted, file_error
from ...support.arrays import Array, offsets
from ..sources.coordinates import coordinate_system, in_order
from ..tables.columns import Roles, find_roles, names_and_kinds
from ..tables.directions import link_ways
from ..tables.links import Links
from ..tables.measures import Rules, both_ways
from ..tables.nodes import locate
from ..tables.osm_tags import CREDIT
from ..tables.table import Table
from .noding import join_lines


class Parts(NamedTuple):
    """The single lines in a table's features, in order, and the row that each belongs to."""

    lines: Lines
    rows: Array


def line_parts(geometries: Array) -> Parts:
    """Of Shapely geometries; anything that is not a line is passed over."""
    import shapely

    parts, rows = shapely.get_parts(geometries, return_index=True)
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    points = shapely.get_coordinates(parts[is_line])
    return Parts(Lines(offsets(shapely.get_num_coordinates(parts[is_line])), points[:, 0], points[:, 1]), rows[is_line])


def network_of_lines(name: str, table: Table, parts: Parts, stated_crs: str | None) -> Tables:
    """If the features name their end nodes, those join them; otherwise shared vertices do."""
    reading = table.reading
    whole = np.flatnonzero(parts.lines.counts >= 2)
    lines, rows = parts.lines.taken(whole), parts.rows[whole]
    if not len(rows):
        raise file_error(table.path, "it holds no lines.")
    if (wrong := off_the_map(lines.x, lines.y)).any():
        raise table.error(np.repeat(rows, lines.counts)[wrong.argmax()], OFF_THE_MAP)
    used, rows = np.unique(rows, return_inverse=True)
    if len(used) < len(table):
        reading.warn(f"{counted(len(table) - len(used), 'feature')} with no line: dropped.")
        table = table.only(used.tolist())
    roles = find_roles(table)
    if table.filled("highway", "fclass") and not (roles.tail and roles.head):
        reading.warn(
            "Of OpenStreetMap's tags, only oneway and maxspeed are applied here: a route may take any line, footways "
            "included, and go either way round a roundabout. For the full rules, open the .osm or .pbf file."
        )
    by_ids = _by_named_nodes(table, roles, Parts(lines, rows), stated_crs) if roles.tail and roles.head else None
    links = by_ids or _by_shared_vertices(table, roles, Parts(lines, rows), stated_crs)
    tables = links.to_tables(name, reading)
    tables.credit = CREDIT if table.filled("osmid") else ""
    return tables


def _by_named_nodes(table: Table, roles: Roles, parts: Parts, stated_crs: str | None) -> Links | None:
    assert roles.tail and roles.head
    reading, lines = table.reading, parts.lines
    chosen = "from_column" in reading.given
    if not chosen and not all(all(table.texts(column)) for column in (roles.tail, roles.head)):
        return None
    shapes = lines._replace(first=offsets(np.bincount(parts.rows, lines.counts).astype(np.int64)))
    located = locate(table, roles.tail, roles.head, None, shapes, stated_crs)
    assert located.shapes
    # Fields called from and to may as well be cross streets or house numbers, which do not stay in one place.
    moved = located.shapes.lengths(None) > 1.5 * shapes.lengths(None) + 1e-9
    if not chosen and (moved.mean() > 0.05 or np.mean(located.tails == located.heads) > 0.5):
        reading.note(f"{roles.tail} and {roles.head} do not match the lines' ends, so they are not used as node ids.")
        return None
    reading.note(f"Lines join at the nodes named in {roles.tail} and {roles.head}.")
    # A model's network lists both directions of a road; a street layer lists the road once.
    count = len(located.ids)
    both_listed = np.isin(located.heads * count + located.tails, located.tails * count + located.heads).mean() > 0.2
    from_osm = bool(table.filled("osmid"))
    rules = Rules("m" if from_osm else None, "s" if from_osm else None, physical=True)
    ways = link_ways(table, roles, directed=bool(both_listed))
    links = located.links(ways, *both_ways(table, roles, located.drawn(on_ellipsoid=True), rules))
    links.names, links.kinds = names_and_kinds(table)
    return links


def _by_shared_vertices(table: Table, roles: Roles, parts: Parts, stated_crs: str | None) -> Links:
    reading = table.reading
    lines = Lines(parts.lines.first, *in_order(reading, parts.lines.x, parts.lines.y))
    crs = coordinate_system(reading, table.path, lines.x, lines.y, stated_crs)
    try:
        noded = join_lines(lines, crs, reading)
    except WayfrontError as error:
        raise file_error(table.path, str(error)) from None
    if "length_column" not in reading.given:
        # A GIS's own length field is in map units, which a projection may stretch.
        roles = roles._replace(length=reading.choice("length_column", None))
    row = parts.rows[noded.line_of_piece]
    lengths = noded.pieces.lengths(crs, on_ellipsoid=True)
    totals = np.bincount(row, lengths, minlength=len(table))
    # A feature's costs are shared among its pieces by length.
    share = np.divide(lengths, totals[row], out=np.ones(len(row)), where=totals[row] > 0)
    metrics, backward = both_ways(table, roles, Metric(totals, crs and "m"), Rules(physical=True))
    names, kinds = (each and [each[place] for place in row.tolist()] for each in names_and_kinds(table))
    return Links(
        np.arange(1, len(noded.x) + 1),
        noded.tails,
        noded.heads,
        link_ways(table, roles, directed=False)[row],
        {name: Metric(values[row] * share, unit) for name, (values, unit) in metrics.items()},
        {name: values[row] * share for name, values in backward.items()},
        noded.x,
        noded.y,
        crs,
        noded.pieces.joined_to(noded.x, noded.y, noded.tails, noded.heads),
        names,
        kinds,
    )
