"""The travel-time function of each arc of a network."""

from typing import NamedTuple

import numpy as np

from ...jit import kernel, subroutine
from ...support import DAY
from ...support.arrays import Array
from ..curves import Curves
from .operations import constant, link
from .points import POINT, Function, append, close, write_link

# After `turn` seconds, an arc takes `least` plus `rise` times its shape, which has `count` points from `begin` on.
# Where one may wait to enter it, `driving_count` more points follow, with the seconds of driving alone.
ROAD = np.dtype(
    [("turn", "f8"), ("least", "f8"), ("rise", "f8"), ("begin", "u4"), ("count", "u4"), ("driving_count", "u8")]
)


class RoadTimes(NamedTuple):
    roads: Array  # ROAD records, by arc of the split network
    shapes: Array  # the points of `Profiles`

    @property
    def room(self) -> int:
        """The points that `write_road` needs."""
        return 2 * int(self.roads["count"].max(initial=0)) + 8

    def along(self, arc: int, share: float = 1.0, *, after_turn: bool = False) -> Function:
        """The time for a share of an arc, with all of the turn into it."""
        turn, _, _, begin, count, driving_count = self.roads.item(arc)
        if driving_count and share < 1:
            points = Curves.one(self.shapes[begin + count :][:driving_count]).for_part(share).points
            on_road = np.array([*points[["time", "value"]].tolist(), (DAY, points["value"][0])], POINT)
        else:
            room = np.empty(count + 2, POINT)
            on_road = room[: _write_on_road(self, arc, room)]
            on_road["value"] *= share
        return link(constant(turn), on_road) if turn and not after_turn else on_road


@subroutine
def write_road(times: RoadTimes, arc: int, room: Function) -> Function:
    """With the turn into it."""
    turn, middle = times.roads[arc]["turn"], len(room) // 2
    on_road = _on_road(times, arc, room[middle + 2 :])
    return write_link(close(room[middle:], append(room[middle:], 0, 0.0, turn)), on_road, room) if turn else on_road


@subroutine
def _on_road(times: RoadTimes, arc: int, out: Function) -> Function:
    road, count = times.roads[arc], 0
    for point in times.shapes[road["begin"] : road["begin"] + (road["count"] if road["rise"] else 0)]:
        count = append(out, count, point["time"], road["least"] + road["rise"] * point["value"])
    return close(out, append(out, count, 0.0, road["least"]))


@kernel
def _write_on_road(times: RoadTimes, arc: int, out: Function) -> int:
    return len(_on_road(times, arc, out))
