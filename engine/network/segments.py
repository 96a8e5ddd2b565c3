"""Finding the nearest of many line segments, in an R-tree packed by sort-tile-recursive (Leutenegger and others)."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import inlined, int64, kernel
from ..support.arrays import Array, MaskArray
from .geometry import z_order

SEGMENT = np.dtype([("x", "f8"), ("y", "f8"), ("east", "f8"), ("north", "f8"), ("line", "u4"), ("number", "u4")])
# The children of a leaf are segments.
BOX = np.dtype([("left", "f8"), ("bottom", "f8"), ("right", "f8"), ("top", "f8"), ("begin", "u4"), ("end", "u4")])
# `segment` is a place in the tree's segments, or -1 if none is allowed. `along` runs from 0 at its start to 1.
NEAREST = np.dtype([("segment", "i8"), ("along", "f8"), ("gap", "f8")])
_PENDING = np.dtype([("box", "i8"), ("gap", "f8")])
_CHILDREN = 8
_DEEPEST = 16
_FEW_POINTS = 100


class SegmentTree(NamedTuple):
    segments: Array
    boxes: Array  # the leaves first, and the root last
    leaf_count: int

    @staticmethod
    def of(segments: Array) -> "SegmentTree":
        if not len(segments):
            return SegmentTree(segments, np.zeros(1, BOX), 1)
        segments = segments.take(_tiled(2 * segments["x"] + segments["east"], 2 * segments["y"] + segments["north"]))
        x, y = (segments["x"], segments["x"] + segments["east"]), (segments["y"], segments["y"] + segments["north"])
        levels = [_boxes_around(np.minimum(*x), np.minimum(*y), np.maximum(*x), np.maximum(*y), first_child=0)]
        while len(below := levels[-1]) > 1:
            sides = (below[side] for side in ("left", "bottom", "right", "top"))
            levels.append(_boxes_around(*sides, first_child=sum(map(len, levels[:-1]))))
        return SegmentTree(segments, np.concatenate(levels), len(levels[0]))

    def nearest(self, x: Array, y: Array, allowed: MaskArray) -> Array:
        """NEAREST records for these points, among the segments of the lines that are allowed."""
        found, pending = np.empty(len(x), NEAREST), np.empty(_CHILDREN * _DEEPEST, _PENDING)
        # Neighbours in a row find their boxes still in the processor's cache.
        order = z_order(x, y) if len(x) > _FEW_POINTS else np.arange(len(x))
        _find_nearest(self, np.stack([x, y], axis=1, dtype=np.float64), order, allowed, found, pending)
        return found


def _tiled(x: Array, y: Array) -> Array:
    """An order of points in which each run of _CHILDREN lies close together: in strips, and within those upwards."""
    height = _CHILDREN * math.ceil(math.sqrt(len(x) / _CHILDREN))
    across = np.append(np.argsort(x), np.full(-len(x) % height, len(x))).reshape(-1, height)
    upwards = np.argsort(np.append(y, np.inf)[across], axis=1)
    return np.take_along_axis(across, upwards, axis=1).ravel()[: len(x)]


def _boxes_around(left: Array, bottom: Array, right: Array, top: Array, *, first_child: int) -> Array:
    begins = np.arange(0, len(left), _CHILDREN)
    boxes = np.empty(len(begins), BOX)
    boxes["left"], boxes["bottom"] = np.minimum.reduceat(left, begins), np.minimum.reduceat(bottom, begins)
    boxes["right"], boxes["top"] = np.maximum.reduceat(right, begins), np.maximum.reduceat(top, begins)
    boxes["begin"], boxes["end"] = first_child + begins, first_child + np.append(begins[1:], len(left))
    return boxes.take(_tiled(boxes["left"] + boxes["right"], boxes["bottom"] + boxes["top"]))


@kernel
def _find_nearest(
    tree: SegmentTree, points: Array, order: Array, allowed: MaskArray, found: Array, pending: Array
) -> None:
    """Depth first, and into the nearest box first. Gaps are squared until the end."""
    for point in order:
        x, y = points[point, 0], points[point, 1]
        nearest, nearest_along, least = -1, 0.0, np.inf
        pending[0]["box"], pending[0]["gap"], waiting = len(tree.boxes) - 1, 0, 1
        while waiting:
            waiting -= 1
            box = pending[waiting]["box"]
            if pending[waiting]["gap"] >= least:
                continue
            if box >= tree.leaf_count:
                waiting = _open(tree.boxes, box, x, y, least, pending, waiting)
                continue
            for segment in range(tree.boxes[box]["begin"], tree.boxes[box]["end"]):
                along, gap = _foot_on(tree.segments[segment], x, y)
                if gap < least and allowed[tree.segments[segment]["line"]]:
                    nearest, nearest_along, least = int64(segment), along, gap
        found[point]["segment"], found[point]["along"], found[point]["gap"] = nearest, nearest_along, math.sqrt(least)


@inlined
def _open(boxes: Array, box: int, x: float, y: float, least: float, pending: Array, waiting: int) -> int:
    """Stack the children that may hold something nearer, with the nearest on top. Returns the stack's new height."""
    first = waiting
    for child in range(boxes[box]["begin"], boxes[box]["end"]):
        gap = _gap_to(boxes[child], x, y)
        if gap < least:
            place = waiting
            if waiting > first and pending[waiting - 1]["gap"] < gap:
                pending[waiting], place = pending[waiting - 1], waiting - 1
            pending[place]["box"], pending[place]["gap"] = child, gap
            waiting += 1
    return waiting


@inlined
def _foot_on(segment: Array, x: float, y: float) -> tuple[float, float]:
    east, north, x, y = segment["east"], segment["north"], x - segment["x"], y - segment["y"]
    along = min(max((x * east + y * north) / max(east * east + north * north, 1e-300), 0.0), 1.0)
    return along, (x - along * east) ** 2 + (y - along * north) ** 2


@inlined
def _gap_to(box: Array, x: float, y: float) -> float:
    east, north = max(box["left"] - x, x - box["right"], 0.0), max(box["bottom"] - y, y - box["top"], 0.0)
    return float(east * east + north * north)
