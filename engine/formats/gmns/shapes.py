"""The shapes of GMNS links, from WKT in the link table or in geometry.csv."""

import numpy as np

from ...arrays import Array, offsets, runs
from ...errors import quoted
from ...network.geometry import great_circle, to_lon_lat
from ...network.tables import Bends
from ...units import counted
from ...workers import check_cancelled
from ..csv_table import CsvTable

_BATCH = 2000  # parsing holds the GIL, so it is done a little at a time


class Shapes:
    """Each link's points from its tail to its head: link i has x[first[i]:first[i + 1]]."""

    def __init__(
        self,
        links: CsvTable,
        geometries: CsvTable | None,
        node_x: Array,
        node_y: Array,
        tails: Array,
        heads: Array,
        warnings: list[str],
    ) -> None:
        points, starts, counts = _given_points(links, geometries, warnings)
        self.given = counts > 0
        nodes = np.stack([node_x, node_y], axis=1)
        ends = nodes[tails], nodes[heads]
        # Files often set dir_flag wrongly, so a shape's direction is taken from where its ends lie.
        backwards = np.zeros(len(links), bool)
        tail, head = (end[self.given] for end in ends)
        start, finish = points[starts[self.given]], points[(starts + counts - 1)[self.given]]
        backwards[self.given] = _gap(start, head) + _gap(finish, tail) < _gap(start, tail) + _gap(finish, head)

        self.first = offsets(counts + 2)
        whole = np.empty((self.first[-1], 2))
        whole[self.first[:-1]], whole[self.first[1:] - 1] = ends
        whole[runs(self.first[:-1] + 1, counts)] = points[_along(starts, counts, backwards)]
        # Most shapes repeat their nodes at both ends.
        keep = np.ones(len(whole), bool)
        for inner, outer in ((self.first[:-1] + 1, self.first[:-1]), (self.first[1:] - 2, self.first[1:] - 1)):
            keep[inner[self.given & (whole[inner] == whole[outer]).all(axis=1)]] = False
        self.first = offsets(keep)[self.first]
        self.x, self.y = whole[keep, 0], whole[keep, 1]

    def lengths(self, crs: str | None) -> Array:
        """Each link's length along its shape: metres, or the plane's own units if there is no crs."""
        if crs is None:
            steps = np.hypot(np.diff(self.x), np.diff(self.y))
        else:
            lon, lat = to_lon_lat(self.x, self.y, crs)
            steps = great_circle(lon[:-1], lat[:-1], lon[1:], lat[1:])
        steps[self.first[1:-1] - 1] = 0  # from one link's last point to the next one's first
        return np.asarray(np.add.reduceat(steps, self.first[:-1]))

    def bends(self, link_of_arc: Array, against: Array) -> Bends:
        counts = (np.diff(self.first) - 2)[link_of_arc]
        points = _along(self.first[link_of_arc] + 1, counts, against)
        return Bends(offsets(counts), self.x[points], self.y[points])


def _gap(one: Array, other: Array) -> Array:
    return np.asarray(np.hypot(*(one - other).T))


def _along(starts: Array, counts: Array, backwards: Array) -> Array:
    """Like `runs`, with some of the ranges reversed."""
    places = runs(starts, counts)
    return np.where(np.repeat(backwards, counts), np.repeat(2 * starts + counts - 1, counts) - places, places)


def _given_points(links: CsvTable, geometries: CsvTable | None, warnings: list[str]) -> tuple[Array, Array, Array]:
    """All the points, and for each link where its own start and how many there are."""
    points, counts = _parse(links)
    starts = offsets(counts)[:-1]
    referring = np.array([bool(key) for key in links.texts("geometry_id")]) & (counts == 0)
    if geometries is not None and len(geometries):
        rows = {key: row for row, key in enumerate(geometries.required("geometry_id"))}
        row_of_link = np.array([rows.get(key, -1) for key in links.texts("geometry_id")])
        shared_points, shared_counts = _parse(geometries)
        found = referring & (row_of_link >= 0)
        starts[found] = len(points) + offsets(shared_counts)[row_of_link[found]]
        counts[found] = shared_counts[row_of_link[found]]
        points, referring = np.concatenate([points, shared_points]), referring & ~found
    if referring.any():
        warnings.append(f"{counted(int(referring.sum()), 'link')} with an unknown geometry_id: drawn straight.")
    return points, starts, counts


def _parse(table: CsvTable) -> tuple[Array, Array]:
    import shapely

    texts = [text if text.lower() not in ("", "null", "nan") else None for text in table.texts("geometry")]
    points, counts = [], []
    for start in range(0, len(texts), _BATCH):
        check_cancelled()
        batch = np.array(texts[start : start + _BATCH], object)
        with np.errstate(invalid="ignore"):
            lines = shapely.from_wkt(batch, on_invalid="ignore")
        kinds = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
        wrong = batch.astype(bool) & ~np.isin(shapely.get_type_id(lines), kinds)
        coordinates, owners = shapely.get_coordinates(lines, return_index=True)
        wrong[owners[~np.isfinite(coordinates).all(axis=1)]] = True
        if wrong.any():
            row = start + int(wrong.argmax())
            raise table.error(row, f"geometry {quoted(texts[row])} is not a WKT line such as LINESTRING (0 0, 1 1).")
        points.append(coordinates)
        counts.append(np.bincount(owners, minlength=len(batch)))
    return np.concatenate(points), np.concatenate(counts)
