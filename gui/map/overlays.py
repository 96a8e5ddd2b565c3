"""Drawing a pane's overlay onto its copy of the road map."""

import numpy as np

from ...engine.arrays import Array
from ...engine.search.method import Method
from ..state import overlays
from ..state.overlays import Overlay
from ..theme import Theme
from . import inks
from .canvas import FULL, Canvas

_MOST_SHORTCUTS = 1500
_CELL_SAMPLING = 2  # cells are looked up at every other pixel


def draw_overlay(
    pixels: Array, canvas: Canvas, theme: Theme, method: Method, overlay: Overlay, ends: tuple[int, int]
) -> None:
    insights, position = method.insights, method.numbering.position
    trip = int(method.numbering.start[ends[0]]), int(method.numbering.end[ends[1]])
    green = inks.channels(theme.alternative)
    if overlay.kind == overlays.LANDMARKS and insights.landmarks is not None and insights.landmarks_in_use:
        for nodes, filled in ((insights.landmarks, False), (insights.landmarks_in_use(*trip), True)):
            canvas.stamp_all(
                pixels,
                position[nodes],
                inks.outline_sprite(theme.alternative, 8 * canvas.view.ratio, "diamond", filled),
            )
    elif overlay.kind == overlays.CELLS and insights.cells:
        _draw_cells(pixels, canvas, theme, method, insights.cells[overlay.setting], trip[1])
    elif overlay.kind == overlays.FLAGS and insights.flagged and insights.cells:
        _draw_cells(pixels, canvas, theme, method, insights.cells[0], trip[1], outlines=False)
        arcs = insights.flagged(*trip)
        sheet = canvas.sheet()
        roads = method.shortcuts.distinct_roads(arcs) if method.shortcuts else arcs
        canvas.lines(sheet, roads.astype(np.uint32), canvas.widths, FULL * 0.6)
        canvas.blend(pixels, sheet, green)
    elif overlay.kind == overlays.SHORTCUTS and insights.arcs and method.shortcuts:
        graph = insights.arcs
        slots = np.flatnonzero(graph.arc >= method.shortcuts.first_number)
        tails, heads = position[graph.tails()[slots]], position[graph.head[slots]]
        seen = np.flatnonzero(canvas.holds(tails) & canvas.holds(heads))
        longest = seen[np.argsort(-graph.cost[slots[seen]], kind="stable")[:_MOST_SHORTCUTS]]
        sheet = canvas.sheet()
        canvas.straight_lines(sheet, tails[longest], heads[longest], 0.7, 0.4)
        canvas.blend(pixels, sheet, green)
    elif overlay.kind == overlays.ACCESS and insights.access and insights.transit is not None:
        sheet = canvas.sheet()
        canvas.dots(sheet, position[insights.transit], max(2.2, 2 * canvas.weight), 0.7)
        canvas.blend(pixels, sheet, green)
        for nodes, colour in zip(insights.access(*trip), (theme.source, theme.target), strict=True):
            canvas.stamp_all(
                pixels, position[nodes], inks.outline_sprite(colour, 6 * canvas.view.ratio, "circle", False)
            )
    elif insights.heat and overlay.kind == insights.heat[0]:
        _draw_heat(pixels, canvas, theme, position, insights.heat[1], overlay.setting)


def _draw_cells(
    pixels: Array, canvas: Canvas, theme: Theme, method: Method, cell: Array, target: int, *, outlines: bool = True
) -> None:
    """Each pixel near a road belongs to the cell of its nearest node."""
    from scipy.spatial import KDTree

    atlas, view = canvas.atlas, canvas.view
    members = np.flatnonzero(cell >= 0)
    members = members[canvas.holds(method.numbering.position[members], margin=100)]
    members = members[:: len(members) // 60_000 + 1]
    if not len(members):
        return
    nodes = method.numbering.position[members]
    tree = KDTree(np.stack([atlas.geometry.x[nodes], atlas.geometry.y[nodes]], axis=1), balanced_tree=False)
    sampling = round(_CELL_SAMPLING * view.ratio)
    rows, columns = (np.arange(0, size, sampling) / view.ratio for size in canvas.shape)
    (left, top), spacing = view.to_map(0, 0), atlas.typical_arc * np.sqrt(len(cell) / np.count_nonzero(cell >= 0))
    grid = np.stack(np.meshgrid(left + columns / view.scale, top - rows / view.scale), axis=-1)
    _, nearest = tree.query(grid, distance_upper_bound=max(4 * spacing, 7 / view.scale))
    coarse = np.append(cell[members].astype(np.int64), -1)[nearest]
    found = coarse.repeat(sampling, 0).repeat(sampling, 1)[: canvas.shape[0], : canvas.shape[1]]
    shares = np.where(found == cell[target], 0.2, 0.0) if cell[target] >= 0 else np.zeros(found.shape)
    if outlines:
        for one, other in ((np.s_[1:, :], np.s_[:-1, :]), (np.s_[:, 1:], np.s_[:, :-1])):
            shares[one][(found[one] != found[other]) & (np.minimum(found[one], found[other]) >= 0)] = 0.55
    marked = np.flatnonzero(shares)
    inks.overlay(pixels, marked, inks.channels(theme.alternative), shares.ravel()[marked])


def _draw_heat(pixels: Array, canvas: Canvas, theme: Theme, position: Array, values: Array, setting: int) -> None:
    """Colours go by how few nodes are higher, since a handful are orders of magnitude above the rest."""
    count = max(round(len(values) * overlays.share_shown(setting)), 1)
    nodes = np.argpartition(values, -count)[-count:]
    nodes = nodes[np.argsort(values[nodes], kind="stable")[::-1]]
    heat = 1 - np.log1p(np.arange(count)) / np.log1p(len(values))
    tags = (np.minimum(heat * 1.5, 1) * 255).astype(np.int32)
    sheet = canvas.sheet()
    canvas.dots(sheet, position[nodes], max(2.0 + 2 * setting / overlays.THRESHOLD_STEPS, 3 * canvas.weight), tags=tags)
    canvas.blend(pixels, sheet, inks.ramp(*theme.heat).view(np.uint8).reshape(-1, 4)[:, 2::-1].astype(np.float64))
