"""Made-up positions for a network that has no coordinates. They serve drawing only, never routing.

Each connected component is placed by pivot MDS (Brandes and Pich, 2006) and then relaxed, and the components are
packed in rows.
"""

import math

import numpy as np

from ..jit import kernel
from ..support import report
from ..support.arrays import Array, inverse, offsets
from .builder import NetworkData
from .components import connected_components
from .geometry import Geometry, no_bends
from .graph import Adjacency

_PIVOTS = 32
_RELAXATIONS = 30
_SMALLEST_SCALED = 6  # smaller components go on a circle
_STAGE = "Laying out the network"


@kernel
def _count_hops(first: Array, head: Array, start: int, pivot: int, hops: Array, queue: Array) -> None:
    """Breadth-first search in the component whose nodes are numbered from `start`."""
    for node in range(len(hops)):
        hops[node] = -1
    hops[pivot], queue[0] = 0, pivot
    queued = 1
    for taken in range(len(hops)):
        node = queue[taken]
        for edge in range(first[start + node], first[start + node + 1]):
            neighbour = head[edge] - start
            if hops[neighbour] < 0:
                hops[neighbour], queue[queued] = hops[node] + 1, neighbour
                queued += 1


@kernel
def _relax(first: Array, head: Array, start: int, points: Array, pivots: Array, hops: Array) -> None:
    """One round of stress majorization, with terms for neighbours, their neighbours, and the pivots."""
    share = len(points) / len(pivots)
    for node in range(len(points)):
        pull, weight = 0j, 0.0
        for edge in range(first[start + node], first[start + node + 1]):
            neighbour = head[edge]
            # The first few will do at a hub.
            for onward in range(first[neighbour], min(first[neighbour + 1], first[neighbour] + 8)):
                other = head[onward] - start
                # Where the neighbour leads back here, it stands for itself.
                other, wanted = (neighbour - start, 1.0) if other == node else (other, 1.7)
                away = points[node] - points[other]
                pull += (points[other] + away * (wanted / (abs(away) + 1e-9))) / wanted**4
                weight += 1 / wanted**4
        for place in range(len(pivots)):
            wanted = hops[place, node]
            if wanted > 0:
                away = points[node] - points[pivots[place]]
                strength = min(share, wanted * wanted) / (wanted * wanted) / len(pivots)
                length = math.sqrt(away.real**2 + away.imag**2) + 1e-9
                pull += (points[pivots[place]] + away * (wanted / length)) * strength
                weight += strength
        points[node] = pull / weight


def lay_out(network: NetworkData) -> Geometry:
    """Positions on a plane where neighbours are about one unit apart."""
    report(_STAGE)
    count = network.node_count
    components = connected_components(network.tails, network.heads, count, strong=False)
    number = inverse(np.argsort(components, kind="stable"))
    tails, heads = number[network.tails], number[network.heads]
    pairs = np.sort(np.concatenate([tails * count + heads, heads * count + tails]))
    tails, heads = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], count)
    tails, heads = tails[tails != heads], heads[tails != heads]
    graph = Adjacency.of(tails, heads, tails, tails, count)

    sizes = np.bincount(components)
    first = offsets(sizes)
    size_of_node = np.repeat(sizes, sizes)
    turn = (np.arange(count) - np.repeat(first[:-1], sizes)) / size_of_node
    points = np.exp(2j * np.pi * turn) * np.sqrt(size_of_node - 1) / 2
    for start, size in zip(first.tolist(), sizes[sizes >= _SMALLEST_SCALED].tolist(), strict=False):
        points[start : start + size] = _scale_part(graph, start, size, count)
    points = _pack(points, first)[number]
    return Geometry(points.real.copy(), points.imag.copy(), no_bends(len(network.tails)), None)


def _scale_part(graph: Adjacency, start: int, size: int, total: int) -> Array:
    pivots = np.zeros(min(_PIVOTS, size), np.int64)
    hops, queue = np.empty((len(pivots), size), np.float32), np.empty(size, np.int64)
    nearest_pivot = np.full(size, np.inf, np.float32)
    for place in range(len(pivots)):
        report(_STAGE, (start + size * place / len(pivots) / 4) / total)
        pivots[place] = nearest_pivot.argmax()
        _count_hops(graph.first, graph.head, start, int(pivots[place]), hops[place], queue)
        np.minimum(nearest_pivot, hops[place], out=nearest_pivot)

    centred = np.square(hops)
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    strengths, axes = np.linalg.eigh((centred @ centred.T).astype(np.float64))
    x, y = (axes[:, [-1, -2]] / np.maximum(strengths[[-1, -2]], 1e-9) ** 0.25).T.astype(np.float32) @ centred
    points: Array = x.astype(np.float64) + 1j * y
    points *= hops[0].sum() / max(np.abs(points - points[pivots[0]]).sum(), 1e-9)
    # Nodes with equal distances to every pivot start on one point, and need a nudge to part.
    points += np.random.default_rng(0).normal(scale=0.2, size=(size, 2)) @ (1, 1j)

    for done in range(_RELAXATIONS):
        report(_STAGE, (start + size * (1 + 3 * done / _RELAXATIONS) / 4) / total)
        _relax(graph.first, graph.head, start, points, pivots, hops)
    return points


def _pack(points: Array, first: Array) -> Array:
    starts = first[:-1]
    left, bottom = np.minimum.reduceat(points.real, starts), np.minimum.reduceat(points.imag, starts)
    widths = np.maximum.reduceat(points.real, starts) - left + 2
    heights = np.maximum.reduceat(points.imag, starts) - bottom + 2
    row_width = max(widths.max(), math.sqrt((widths * heights).sum()))
    corners = []
    x = top = row_height = 0.0
    for width, height in zip(widths.tolist(), heights.tolist(), strict=True):
        if x + width > row_width:
            x, top, row_height = 0.0, top - row_height, 0.0
        corners.append(complex(x, top - height))
        x, row_height = x + width, max(row_height, height)
    return np.asarray(points + np.repeat(np.array(corners) - (left + 1j * bottom), np.diff(first)))
