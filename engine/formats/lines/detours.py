"""Finding the dead ends that stop just short of another line, so that routes make a long detour."""

import heapq
import math

import numpy as np

from ...support.arrays import Array, Groups
from .noding import Noded

_LONG = 40  # A detour is long from this many times the widest gap that is looked for.
_FARTHEST = 1000  # In the same unit: no search goes farther, and a longer detour counts as this long.
_MOST_TRIED = 1000  # The narrowest gaps are tried first.


def near_misses(noded: Noded, lines: Array, links: Array, reach: float) -> tuple[Array, Array, Array]:
    """Return the gaps of up to `reach` between a dead end and one of the `links` that cause a long detour.

    The results are two rows of the pieces on either side, two rows of how far along each the gap lies, and the detours.
    """
    import shapely

    lengths, ends = shapely.length(lines), np.append(noded.tails[links], noded.heads[links])
    dead = np.flatnonzero(np.bincount(ends)[ends] == 1)
    own, at_head = np.tile(links, 2)[dead], dead >= len(links)
    tips = shapely.get_point(lines[own], np.where(at_head, -1, 0))
    near, tip = shapely.STRtree(tips).query(lines[links], "dwithin", reach)
    other = links[near]
    along = shapely.line_locate_point(lines[other], tips[tip])
    # A dead end always touches its own piece. What it may just miss there is the other end, as in an open ring.
    along = np.where(other == own[tip], np.where(at_head[tip], 0, lengths[other]), along)
    widths = shapely.distance(tips[tip], shapely.line_interpolate_point(lines[other], along))
    tried = np.argsort(widths, kind="stable")[: min(_MOST_TRIED, np.count_nonzero(widths <= reach))]
    tip, other, along = tip[tried], other[tried], along[tried]

    search = _Search(ends, np.tile(lengths[links], 2), len(noded.x))
    detours = np.array(
        [
            search.cost(
                source, [(noded.tails[piece], way), (noded.heads[piece], lengths[piece] - way)], _FARTHEST * reach
            )
            for source, piece, way in zip(ends[dead[tip]].tolist(), other.tolist(), along.tolist(), strict=True)
        ]
    )
    long = detours >= _LONG * reach
    own_way = np.where(at_head, lengths[own], 0)
    return np.stack([own[tip], other])[:, long], np.stack([own_way[tip], along])[:, long], detours[long]


class _Search:
    """Dijkstra's algorithm in both directions of the links. Unlike SciPy's, a short search takes only a short time."""

    def __init__(self, ends: Array, lengths: Array, node_count: int) -> None:
        self._leaving, self._heads, self._lengths = Groups(ends, node_count), np.roll(ends, len(ends) // 2), lengths

    def cost(self, source: int, targets: list[tuple[int, float]], limit: float) -> float:
        """Return the least cost to one of the target nodes plus the rest that goes with it, or at most `limit`."""
        best, settled, queue = limit, set[int](), [(0.0, source)]
        while queue and queue[0][0] < best:
            cost, node = heapq.heappop(queue)
            if node not in settled:
                settled.add(node)
                best = min(best, min((cost + rest for target, rest in targets if target == node), default=math.inf))
                for arc in self._leaving[node]:
                    heapq.heappush(queue, (cost + self._lengths.item(arc), self._heads.item(arc)))
        return best
