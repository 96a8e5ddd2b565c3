"""The one-level radix heap of Ahuja, Mehlhorn, Orlin and Tarjan."""

from typing import NamedTuple

import numpy as np

from ...jit import bit_length, compiled_methods, inlined, int64, pick, uint32
from ...support.arrays import NONE, Array
from .base import COUNTS, VACANT, QueueCapacity, clear_counts, count_pop, count_push
from .buckets import LINKS, Buckets, link, take_all, unlink


@compiled_methods
class RadixHeap(NamedTuple):
    """Bucket b holds the keys above upper[b - 1], up to upper[b]. Widths are at most 1, 1, 2, 4, …."""

    buckets: Buckets
    upper: Array  # by bucket; the last has no limit
    lowest: Array  # by bucket: the least key filed since it was empty, which spares a pass to find it
    in_use: Array  # one number, with a bit for each bucket that is not empty
    counts: Array

    @staticmethod
    def empty(capacity: QueueCapacity) -> "RadixHeap":
        count = min(capacity.spread.bit_length() + 2, 63)
        buckets = Buckets.empty(capacity.node_count, count, [("cost", "i8"), *LINKS])
        return RadixHeap(
            buckets,
            np.full(count, VACANT, np.int64),
            np.zeros(count, np.int64),
            np.zeros(1, np.int64),
            np.zeros(1, COUNTS),
        )

    @property
    def label_costs(self) -> Array:
        """The search keeps its labels here, so that one record holds all there is to know of a node."""
        return self.buckets.items["cost"]

    def push(self, node: int, key: int) -> None:
        last = len(self.upper) - 1
        if not self.counts[0]["pushes"]:
            _set_ranges(self, key, last)
        count_push(self.counts)
        _file(self, node, key)

    def decrease(self, node: int, key: int) -> None:
        self.counts[0]["decreases"] += 1
        _remove(self, node)
        _file(self, node, key)

    def pop(self) -> int:
        _fill_first_bucket(self)
        top: int = self.buckets.first[0]
        _remove(self, top)
        count_pop(self.counts)
        return top

    def least_key(self) -> int:
        if not self.counts[0]["length"]:
            return VACANT
        _fill_first_bucket(self)
        return int(self.upper[0])

    def holds(self, node: int) -> bool:
        return bool(self.buckets.items[node]["bucket"] != NONE)

    def clear(self) -> None:
        for bucket in range(len(self.upper)):
            self.buckets.first[bucket] = NONE
        self.in_use[0] = 0
        clear_counts(self.counts)


@inlined
def _file(heap: RadixHeap, node: int, key: int) -> None:
    """A node only ever moves to lower buckets, which is what bounds the work."""
    # The widths alone put it at least this far up, and nearly always exactly there.
    bucket = uint32(min(bit_length(key - heap.upper[0]), len(heap.upper) - 1))
    while key > heap.upper[bucket]:
        bucket = uint32(bucket + 1)
    heap.buckets.items[node]["key"] = key
    heap.lowest[bucket] = pick(heap.buckets.first[bucket] == NONE, key, min(key, heap.lowest[bucket]))
    heap.in_use[0] |= 1 << bucket
    link(heap.buckets, node, bucket)


@inlined
def _remove(heap: RadixHeap, node: int) -> None:
    bucket = heap.buckets.items[node]["bucket"]
    unlink(heap.buckets, node)
    heap.in_use[0] ^= int64(heap.buckets.first[bucket] == NONE) << bucket


@inlined
def _set_ranges(heap: RadixHeap, least: int, spread_bucket: int) -> None:
    """Divide the keys from `least` to the end of a bucket's range among the buckets before it."""
    limit = heap.upper[spread_bucket]
    for bucket in range(spread_bucket):
        heap.upper[bucket] = min(least + (1 << bucket) - 1, limit)


@inlined
def _fill_first_bucket(heap: RadixHeap) -> None:
    buckets = heap.buckets
    while not heap.in_use[0] & 1:
        bucket = bit_length(heap.in_use[0] & -heap.in_use[0]) - 1
        # If the node with that key has moved on, the first bucket stays empty and this is done again.
        _set_ranges(heap, heap.lowest[bucket], bucket)
        heap.in_use[0] ^= 1 << bucket
        node = take_all(buckets, bucket)
        while node != NONE:
            following = buckets.items[node]["next"]
            _file(heap, node, buckets.items[node]["key"])
            node = following
