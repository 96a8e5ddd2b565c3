"""Saying where a place is, by the street that it is on or near."""

import numpy as np

from ...engine.network import NEAR, Snap, are_roads
from .map_data import MapData
from .shapes import Box

_NEAR_METRES = 200


def street_by_node(map_data: MapData, node: int) -> str:
    """Such as "Bulevardi" or "near Bulevardi"; or "" if no street with a name is near."""
    return map_data.places.street_at(node) or _near(map_data, *map_data.point(node))


def street_by_snap(map_data: MapData, snap: Snap) -> str:
    """Likewise."""
    return map_data.places.street_of(snap) or _near(map_data, snap.x, snap.y)


def _near(map_data: MapData, x: float, y: float) -> str:
    """By the boxes that drawing has built, so that the GUI thread waits for no index."""
    streets, kinds, reach = map_data.data.streets, map_data.data.kinds, _NEAR_METRES * map_data.metre
    if streets is None or map_data.made_up:
        return ""
    arcs = map_data.roads.arcs[map_data.roads.seen(Box(x - reach, y - reach, x + reach, y + reach)).roads]
    arcs = arcs[(streets.of_arc[arcs] > 0) & (kinds is None or are_roads(kinds[arcs]))]
    if not len(arcs):
        return ""
    gaps = map_data.courses(arcs).distances_to(x, y)
    return NEAR + streets.names[int(streets.of_arc[arcs[np.argmin(gaps)]])] if gaps.min() <= reach else ""
