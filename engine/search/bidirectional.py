"""Bidirectional Dijkstra: one search from each end."""

from typing import NamedTuple

from ..arrays import INFINITY
from ..compiling import compiled_methods
from ..network.graph import Graph
from ..queues.base import length
from .loop import Front
from .method import Method
from .plain import Plain
from .queries import STOP, TwoWay
from .recorders import BACKWARD, FORWARD


@compiled_methods
class MeetInTheMiddle(NamedTuple):
    """Grow the side with the smaller fringe, until the two radii together cover the best route."""

    unused: int = 0

    def next_side(self, forward: Front, backward: Front, best_cost: int) -> int:
        if min(forward.queue.least_key(), INFINITY) + min(backward.queue.least_key(), INFINITY) >= best_cost:
            return STOP
        return FORWARD if length(forward.queue) <= length(backward.queue) else BACKWARD


def set_up(graph: Graph, use_cache: bool, *, queue: str) -> Method:
    plain = Plain(graph, queue)
    return plain.method(lambda: TwoWay.of(plain.front(FORWARD), plain.front(BACKWARD), MeetInTheMiddle()))
