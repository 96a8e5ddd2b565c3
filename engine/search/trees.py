"""Dijkstra's algorithm to all nodes."""

from ..network.graph import Adjacency
from ..queues import DEFAULT_QUEUE, QUEUES, Kind, packed
from .loop import new_front
from .queries import OneWay
from .recorders import FORWARD

_PACKED = Kind(packed.PackedHeap.empty, "")


def tree_query(arcs: Adjacency, queue: str | None = None) -> OneWay:
    """With no queue named, the quickest that these costs allow."""
    quickest = _PACKED if packed.fits(len(arcs.first) - 1, arcs.dearest()) else QUEUES[DEFAULT_QUEUE]
    return OneWay(new_front(FORWARD, arcs, queue=QUEUES[queue] if queue else quickest))
