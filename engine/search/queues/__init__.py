"""Priority queues of nodes, all behind the operations of `base.Queue`."""

from collections.abc import Callable
from typing import NamedTuple

from .approximate import ApproximateBuckets
from .base import Queue, QueueCapacity
from .dial import DialBuckets
from .double import DoubleBuckets
from .fibonacci import FibonacciHeap
from .heaps import binary_heap, quaternary_heap
from .lazy import LazyHeap
from .linear import LinearList
from .overflow import OverflowBuckets
from .radix import RadixHeap


class QueueKind(NamedTuple):
    new: Callable[[QueueCapacity], Queue]
    explanation: str = ""
    monotone: bool = False  # no key may be below the last one popped
    rescans: bool = False  # nodes may leave out of order, and are queued again when their label improves
    seed_cost: int = 0  # the most that a search may start with, which a monotone one must make room for


# On road networks, the fastest of those that keep Dijkstra's order; see docs/performance.md.
DEFAULT_QUEUE = "quaternary"
_WIDE = " Where costs are too large or too fine for that, buckets are wider and are searched for their least key."
QUEUES = {
    "list": QueueKind(LinearList.empty, "An unsorted list, scanned from end to end for the least key."),
    "binary": QueueKind(binary_heap, "A binary heap that knows each node's place, and so can decrease its key."),
    "lazy": QueueKind(
        LazyHeap.empty,
        "A binary heap that pushes a node again instead of decreasing its key, and skips the stale entries.",
    ),
    "quaternary": QueueKind(quaternary_heap, "A heap with four children a node: half as deep as a binary one."),
    "fibonacci": QueueKind(
        FibonacciHeap.empty,
        "Fredman and Tarjan's heap-ordered trees, linked only when a node is popped. "
        "Cascading cuts make decrease-key take constant amortised time.",
    ),
    "radix": QueueKind(
        RadixHeap.empty,
        "Ahuja, Mehlhorn, Orlin and Tarjan's buckets of width 1, 1, 2, 4, …. "
        "The first one in use is spread over those before it.",
        monotone=True,
    ),
    "dial": QueueKind(DialBuckets.empty, "Dial's ring of buckets, one for each key." + _WIDE, monotone=True),
    "overflow": QueueKind(
        OverflowBuckets.empty,
        "Buckets for the next keys, and one bag for all the rest, which refills them." + _WIDE,
        monotone=True,
    ),
    "approximate": QueueKind(
        ApproximateBuckets.empty,
        "Wide first-in, first-out buckets. "
        "A node that is scanned too early is scanned again, so the route stays exact.",
        monotone=True,
        rescans=True,
    ),
    "double": QueueKind(
        DoubleBuckets.empty,
        "Two levels: wide buckets, of which the current one is spread over a bucket for each key." + _WIDE,
        monotone=True,
    ),
}
