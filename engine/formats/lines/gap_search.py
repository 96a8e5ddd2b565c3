"""Where a network of lines falls into pieces: the narrowest gaps between them, and the options that close those."""

import math
from typing import Any

import numpy as np

from ...network.components import connected_components
from ...network.geometry import to_lon_lat
from ...network.lines import Lines
from ...network.tables import Gaps
from ...support import report
from ...support.arrays import Array, MaskArray
from .noding import Noded

_WIDEST = 50.0  # metres; a tolerance beyond this would join whole streets


def find_gaps(noded: Noded, usable: MaskArray, crs: str | None) -> Gaps | None:
    """Among the `usable` links. None if they are in one piece."""
    part = connected_components(noded.tails[usable], noded.heads[usable], len(noded.x), strong=False)
    links = np.flatnonzero(usable)
    part_of_link = part[noded.tails[links]]
    if len(np.unique(part_of_link)) < 2:
        return None
    import shapely

    report("Looking for gaps")
    flat = noded.flat
    lines = shapely.linestrings(flat.x, flat.y, indices=np.repeat(np.arange(len(flat.counts)), flat.counts))
    widest = _WIDEST if crs else float(np.median(shapely.length(lines[links]))) / 2
    pairs = links[_near_pairs(lines[links], part_of_link, widest)]
    bridges = shapely.shortest_line(*lines[pairs])
    widths = shapely.length(bridges)
    # How far along all the lines each side of a gap lies, by which to read off its level and its place.
    way = np.append(0, np.cumsum(np.hypot(np.diff(flat.x), np.diff(flat.y)) + _is_last(flat)[:-1]))
    feet = np.stack([shapely.get_point(bridges, end) for end in (0, 1)])
    along = way[flat.first[pairs]] + shapely.line_locate_point(lines[pairs], feet)
    at_a_dead_end = _at_a_dead_end(noded, way, along, pairs)
    apart = np.zeros(len(widths), np.bool_)
    for levels in noded.levels:
        one, other = np.interp(along, way, levels.values)
        apart |= (np.abs(one - other) > levels.clearance) & ~(levels.by_line & at_a_dead_end)
    parts = part[noded.tails[pairs]].T
    # A true overpass is the last thing to blame.
    chosen = _spanning(parts, np.lexsort((widths, apart, widths > widest, apart & ~at_a_dead_end)), len(noded.x))
    between_vertices = shapely.distance(*shapely.extract_unique_points(lines[pairs[:, chosen]]))
    remedies = [
        _remedy(width, vertices, noded.tolerance) | ({"levels": False} if is_apart else {}) if width <= widest else {}
        for width, vertices, is_apart in zip(
            widths[chosen].tolist(), between_vertices.tolist(), apart[chosen], strict=True
        )
    ]
    x, y = (np.interp(along[0, chosen], way, axis) for axis in (noded.pieces.x, noded.pieces.y))
    x, y = to_lon_lat(x, y, crs) if crs else (x, y)
    return Gaps(part, parts[chosen], x, y, widths[chosen], remedies)


def _is_last(lines: Lines) -> MaskArray:
    return np.isin(np.arange(len(lines.x)), lines.first[1:] - 1)


def _near_pairs(lines: Array, part: Array, reach: float) -> Array:
    """Two rows of lines in different parts: all that are within reach, and for each the nearest of the main part."""
    import shapely

    main, others = np.flatnonzero(part == part.min()), np.flatnonzero(part != part.min())
    one, near = shapely.STRtree(lines).query(lines[others], "dwithin", reach)
    other, nearest = shapely.STRtree(lines[main]).query_nearest(lines[others], all_matches=False)
    pairs = np.stack([others[np.append(one, other)], np.append(near, main[nearest])])
    return pairs[:, part[pairs[0]] != part[pairs[1]]]


def _at_a_dead_end(noded: Noded, way: Array, along: Array, pairs: Array) -> MaskArray:
    """By gap: whether either side of it is."""
    first, degree = noded.flat.first, np.bincount(np.append(noded.tails, noded.heads))
    at_tail = (along - way[first[pairs]] < 1e-3) & (degree[noded.tails[pairs]] == 1)
    at_head = (way[first[pairs + 1] - 1] - along < 1e-3) & (degree[noded.heads[pairs]] == 1)
    return np.asarray((at_tail | at_head).any(axis=0))


def _spanning(parts: Array, order: Array, count: int) -> Array:
    """The gaps of a minimum spanning tree, so that the widest on the way between two parts is the least."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import minimum_spanning_tree

    pairs, ranks = np.unique(np.sort(parts[order], axis=1).astype(np.int64) @ [count, 1], return_index=True)
    tree = minimum_spanning_tree(csr_matrix((ranks + 1, np.divmod(pairs, count)), (count, count)))  # 0 is no edge
    return np.asarray(order[np.sort(tree.data).astype(np.int64) - 1])


def _remedy(width: float, between_vertices: float, tolerance: float) -> dict[str, Any]:
    """A tolerance joins vertices. Where a line has none nearby, it must be split as well."""
    needed = max(_rounded_up(width), tolerance)
    splits = between_vertices > 1.5 * needed
    if not splits:
        needed = _rounded_up(between_vertices)
    is_enough = (width if splits else between_vertices) <= tolerance
    return ({} if is_enough else {"tolerance": needed}) | ({"split_crossings": True} if splits else {})


def _rounded_up(width: float) -> float:
    """To one digit, with a little to spare."""
    if width < 1e-200:
        return 0.0
    step = 10.0 ** math.floor(math.log10(width))
    return float(f"{math.ceil(1.01 * width / step) * step:.2g}")
