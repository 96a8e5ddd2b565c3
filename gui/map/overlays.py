"""Drawing a pane's overlay onto its copy of the road map."""

import numpy as np

from ...engine.support.arrays import Array, NodeArray
from ...engine.techniques import (
    AccessOverlay,
    CellOverlay,
    FlagOverlay,
    HeatOverlay,
    LandmarkOverlay,
    Overlay,
    ShortcutOverlay,
)
from ..model.overlays import THRESHOLD_STEPS, highest_setting, nodes_shown
from ..model.replay import Replay
from ..widgets import Theme
from . import palette
from .canvas import FULL, Canvas

_MOST_SHORTCUTS = 1500
_CELL_SAMPLING = 2  # cells are looked up at every other pixel


def draw_overlay(pixels: Array, canvas: Canvas, theme: Theme, replay: Replay, overlay: Overlay, setting: int) -> None:
    numbering, shortcuts = replay.algorithm.numbering, replay.algorithm.shortcuts
    position, ratio, setting = numbering.position, canvas.view.ratio, min(setting, highest_setting(overlay))
    sources, targets = replay.answer.seeds
    green, raster = palette.channels(theme.alternative), canvas.raster()
    match overlay:
        case LandmarkOverlay():
            for nodes, filled in ((overlay.nodes, False), (overlay.in_use(sources, targets), True)):
                diamond = palette.outline_sprite(theme.alternative, 8 * ratio, "diamond", filled)
                canvas.stamp_all(pixels, position[nodes], diamond)
        case CellOverlay():
            _draw_cells(pixels, canvas, theme, position, overlay.levels[setting], targets)
        case FlagOverlay():
            _draw_cells(pixels, canvas, theme, position, overlay.cell, targets, outlines=False)
            arcs = overlay.open_arcs(sources, targets)
            roads = replay.algorithm.graph.split.originals(shortcuts.distinct_roads(arcs) if shortcuts else arcs)
            canvas.lines(raster, roads.astype(np.uint32), canvas.widths, FULL * 0.6)
            canvas.blend(pixels, raster, green)
        case ShortcutOverlay() if shortcuts:
            graph = overlay.arcs
            edges = np.flatnonzero(graph.arc >= shortcuts.first_number)
            tails, heads = position[graph.tails()[edges]], position[graph.head[edges]]
            seen = np.flatnonzero(canvas.holds(tails) & canvas.holds(heads))
            longest = seen[np.argsort(-graph.cost[edges[seen]], kind="stable")[:_MOST_SHORTCUTS]]
            canvas.straight_lines(raster, tails[longest], heads[longest], 0.7, 0.4)
            canvas.blend(pixels, raster, green)
        case AccessOverlay():
            canvas.dots(raster, position[overlay.transit], max(2.2, 2 * canvas.weight), 0.7)
            canvas.blend(pixels, raster, green)
            for nodes, colour in zip(overlay.access(sources, targets), (theme.source, theme.target), strict=True):
                canvas.stamp_all(pixels, position[nodes], palette.outline_sprite(colour, 6 * ratio, "circle", False))
        case HeatOverlay():
            _draw_heat(pixels, canvas, theme, position, overlay, setting)


def _draw_cells(
    pixels: Array,
    canvas: Canvas,
    theme: Theme,
    position: NodeArray,
    cell: Array,
    targets: NodeArray,
    *,
    outlines: bool = True,
) -> None:
    """Each pixel near a road belongs to the cell of its nearest node."""
    from scipy.spatial import KDTree

    map_data, view = canvas.map_data, canvas.view
    members = np.flatnonzero(cell >= 0)
    members = members[canvas.holds(position[members], margin=100)]
    members = members[:: len(members) // 60_000 + 1]
    if not len(members):
        return
    nodes = position[members]
    tree = KDTree(np.stack([map_data.geometry.x[nodes], map_data.geometry.y[nodes]], axis=1), balanced_tree=False)
    sampling = round(_CELL_SAMPLING * view.ratio)
    rows, columns = (np.arange(0, size, sampling) / view.ratio for size in canvas.shape)
    (left, top), spacing = view.to_map(0, 0), map_data.typical_arc * np.sqrt(len(cell) / np.count_nonzero(cell >= 0))
    grid = np.stack(np.meshgrid(left + columns / view.scale, top - rows / view.scale), axis=-1)
    _, nearest = tree.query(grid, distance_upper_bound=max(4 * spacing, 7 / view.scale))
    coarse = np.append(cell[members].astype(np.int64), -1)[nearest]
    found = coarse.repeat(sampling, 0).repeat(sampling, 1)[: canvas.shape[0], : canvas.shape[1]]
    shares = np.where(np.isin(found, cell[targets]) & (found >= 0), 0.2, 0.0)
    if outlines:
        for one, other in ((np.s_[1:, :], np.s_[:-1, :]), (np.s_[:, 1:], np.s_[:, :-1])):
            shares[one][(found[one] != found[other]) & (np.minimum(found[one], found[other]) >= 0)] = 0.55
    marked = np.flatnonzero(shares)
    palette.overlay(pixels, marked, palette.channels(theme.alternative), shares.ravel()[marked])


def _draw_heat(
    pixels: Array, canvas: Canvas, theme: Theme, position: NodeArray, overlay: HeatOverlay, setting: int
) -> None:
    """Colours go by how few nodes are higher, since a handful are orders of magnitude above the rest."""
    values, count = overlay.values, nodes_shown(overlay, setting)
    nodes = np.argpartition(values, -count)[-count:]
    nodes = nodes[np.argsort(values[nodes], kind="stable")[::-1]]
    heat = 1 - np.log1p(np.arange(count)) / np.log1p(len(values))
    tags = (np.minimum(heat * 1.5, 1) * 255).astype(np.int32)
    raster = canvas.raster()
    canvas.dots(raster, position[nodes], max(2.0 + 2 * setting / THRESHOLD_STEPS, 3 * canvas.weight), tags=tags)
    canvas.blend(pixels, raster, palette.ramp(*theme.heat).view(np.uint8).reshape(-1, 4)[:, 2::-1].astype(np.float64))
