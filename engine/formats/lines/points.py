"""A network's points as files want them."""

import numpy as np

from ...network.builder import NetworkData
from ...network.lines import Lines
from ...support import WayfrontError
from ...support.arrays import Array


def file_coordinates(network: NetworkData, x: Array, y: Array) -> tuple[Array, Array]:
    """Longitude and latitude, to a tenth of a millimetre; or the plane's own numbers."""
    assert network.geometry
    if network.geometry.projection is None:
        return x, y
    lon, lat = network.geometry.projection.to_lon_lat(x, y)
    return lon.round(9), lat.round(9)


def node_points(network: NetworkData) -> tuple[Array, Array]:
    if network.geometry is None:
        raise WayfrontError("This network has no coordinates, and its made-up layout is not exported. Use CSV.")
    return file_coordinates(network, network.geometry.x, network.geometry.y)


def arc_points(network: NetworkData, arcs: Array) -> list[list[list[float]]]:
    """Each arc's points, from its tail to its head."""
    assert network.geometry
    nodes = np.stack(node_points(network), axis=1)
    bends = Lines(*network.geometry.bends).taken(arcs)
    inner = np.stack(file_coordinates(network, bends.x, bends.y), axis=1).tolist()
    ends = nodes[network.tails[arcs]].tolist(), nodes[network.heads[arcs]].tolist()
    spans = zip(*ends, bends.first[:-1].tolist(), bends.first[1:].tolist(), strict=True)
    return [[tail, *inner[start:stop], head] for tail, head, start, stop in spans]
