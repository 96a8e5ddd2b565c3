"""Which roads a click or an area means."""

from functools import cached_property
from typing import Any

import numpy as np

from ....engine.network import Lines
from ....engine.support.arrays import ArcArray, Array
from ...model.map_data import Box, MapData
from ...model.scenario import Road


class RoadFinder:
    def __init__(self, map_data: MapData) -> None:
        self._map_data = map_data

    def at(self, x: float, y: float, reach: float, favoured: list[int]) -> list[Road]:
        """The nearest within reach, in both its directions. A favoured arc wins over one that is barely nearer."""
        import shapely

        arcs = self._touching(Box(x - reach, y - reach, x + reach, y + reach))
        gaps = shapely.distance(self._courses(arcs), shapely.Point(x, y))
        if gaps.min(initial=np.inf) > reach:
            return []
        nearest, shapes = arcs[(gaps - reach / 3 * np.isin(arcs, favoured)).argmin()], self._map_data.shapes
        ends = shapes.tails[nearest], shapes.heads[nearest]
        return self._roads(arcs[np.isin(shapes.tails[arcs], ends) & np.isin(shapes.heads[arcs], ends)])

    def within(self, box: Box) -> list[Road]:
        """All that are in a box or cross it."""
        import shapely

        arcs = self._touching(box)
        left, bottom, right, top = self._bounds[:, arcs]
        taken = (left >= box.left) & (right <= box.right) & (bottom >= box.bottom) & (top <= box.top)
        taken[~taken] = shapely.intersects(self._courses(arcs[~taken]), shapely.box(*box))
        return self._roads(arcs[taken])

    @cached_property
    def _bounds(self) -> Array:
        shapes, bounds = self._map_data.shapes, []
        bent = np.flatnonzero(np.diff(shapes.first_bend))
        for extreme in (np.minimum, np.maximum):
            for nodes, bends in ((shapes.x, shapes.bend_x), (shapes.y, shapes.bend_y)):
                bounds.append(extreme(nodes[shapes.tails], nodes[shapes.heads]))
                bounds[-1][bent] = extreme(bounds[-1][bent], extreme.reduceat(bends, shapes.first_bend[bent]))
        return np.array(bounds)

    def _touching(self, box: Box) -> ArcArray:
        left, bottom, right, top = self._bounds
        near = (right >= box.left) & (left <= box.right) & (top >= box.bottom) & (bottom <= box.top)
        return np.flatnonzero(near & self._map_data.is_street)

    def _courses(self, arcs: ArcArray) -> Any:
        import shapely

        data = self._map_data.data
        lines = Lines.along(self._map_data.geometry, data.tails, data.heads, arcs)
        owners = np.repeat(np.arange(len(arcs)), lines.counts)
        return shapely.linestrings(lines.x, lines.y, indices=owners) if len(arcs) else []

    def _roads(self, arcs: ArcArray) -> list[Road]:
        """By the nodes that they have without a mode rule, so that saved changes open either way."""
        network = self._map_data.data
        ends = (
            np.stack([network.tails[arcs], network.heads[arcs]], axis=1)
            if network.spans is None
            else network.spans.ends[arcs, -1]
        )
        return list(dict.fromkeys(zip(*(network.index.ids[end].tolist() for end in ends.T), strict=True)))
