"""Roads: the arcs that share a shape, in either direction and by any mode. A point snaps to a road, not to an arc."""

from typing import NamedTuple

import numpy as np

from ..support.arrays import ArcArray, Array, Groups, MaskArray, NodeArray
from .geometry import Geometry
from .lines import Lines
from .segments import SEGMENT, SegmentTree

_SCATTER = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xC2B2AE3D27D4EB4F)  # odd, and unrelated


class Feet(NamedTuple):
    """The nearest points of roads to some other points."""

    road: Array
    fraction: Array  # of the way along it
    x: Array
    y: Array
    gap: Array


class Roads:
    def __init__(self, geometry: Geometry, tails: NodeArray, heads: NodeArray) -> None:
        # A road runs the way of its first arc.
        _, leading, of_arc = np.unique(_shape_keys(geometry, tails, heads), return_index=True, return_inverse=True)
        self.of_arc = of_arc.astype(np.uint32)
        self.arcs, self.tails, self.heads = Groups(self.of_arc, len(leading)), tails[leading], heads[leading]
        self.against = _run_against(geometry, tails, heads, leading[self.of_arc])

        lines = Lines.along(geometry, tails, heads, leading)
        road_of_point = np.repeat(np.arange(len(leading)), lines.counts)
        starts = np.flatnonzero(road_of_point[:-1] == road_of_point[1:])
        segments = np.empty(len(starts), SEGMENT)
        segments["x"], segments["east"] = lines.x[starts], np.diff(lines.x)[starts]
        segments["y"], segments["north"] = lines.y[starts], np.diff(lines.y)[starts]
        segments["line"], segments["number"] = road_of_point[starts], np.arange(len(starts))
        lengths = np.hypot(segments["east"], segments["north"])
        before = np.cumsum(lengths) - lengths
        self._before = before - before[(lines.first[:-1] - np.arange(len(leading)))[segments["line"]]]  # by segment
        self.lengths = np.bincount(segments["line"], lengths, len(leading))  # on the plane
        self._tree = SegmentTree.of(segments)

    def having(self, arcs: MaskArray) -> MaskArray:
        """By road: whether any of its arcs is among these."""
        return np.bincount(self.of_arc[arcs], minlength=len(self.lengths)) > 0

    def nearest(self, x: Array, y: Array, allowed: MaskArray) -> Feet:
        """Some road must be allowed."""
        found = self._tree.nearest(x, y, allowed)
        segments, along = self._tree.segments.take(found["segment"]), found["along"]
        road, east, north = segments["line"].astype(np.int64), along * segments["east"], along * segments["north"]
        way, length = self._before[segments["number"]] + np.sqrt(east**2 + north**2), self.lengths[road]
        fraction = np.clip(np.divide(way, length, out=np.zeros(len(road)), where=length > 0), 0, 1)
        return Feet(road, fraction, segments["x"] + east, segments["y"] + north, found["gap"])

    def along(self, arcs: ArcArray, fractions: Array) -> Array:
        """From fractions of their roads to fractions of the arcs."""
        return np.where(self.against[arcs], 1 - fractions, fractions)


def _shape_keys(geometry: Geometry, tails: NodeArray, heads: NodeArray) -> Array:
    """By arc: a hash of its ends and its bends, which is the same in both directions."""
    first, x, y = geometry.bends
    mixed = (x + 0.0).view(np.uint64) * _SCATTER[0] ^ (y + 0.0).view(np.uint64)
    mixed = (mixed ^ mixed >> np.uint64(32)) * _SCATTER[1]
    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mixed)])
    ends = np.minimum(tails, heads).astype(np.uint64) << np.uint64(32) | np.maximum(tails, heads)
    return np.asarray(ends + np.diff(sums[first]))


def _run_against(geometry: Geometry, tails: NodeArray, heads: NodeArray, leading: ArcArray) -> MaskArray:
    against, (first, x, y) = tails != tails[leading], geometry.bends
    loops = np.flatnonzero((tails == heads) & (np.diff(first) > 0))
    own, other = first[loops], first[leading[loops]]
    against[loops] = (x[own] != x[other]) | (y[own] != y[other])
    return np.asarray(against)
