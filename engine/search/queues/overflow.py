"""Buckets for a window of keys, and a bag for the keys beyond it (Cherkassky, Goldberg and Radzik)."""

from typing import NamedTuple

import numpy as np

from ...jit import compiled_methods, inlined, uint32
from ...support.arrays import NONE, Array
from .base import COUNTS, VACANT, QueueCapacity, clear_counts, count_pop, count_push
from .buckets import Buckets, empty_from, least_in, link, new_cursor, ring_size, take_all, unlink, width_bits


@compiled_methods
class OverflowBuckets(NamedTuple):
    buckets: Buckets  # the last one is the bag
    bits: int
    cursor: Array  # the window starts at `base`; `near` nodes are in it, from its bucket `at` on
    counts: Array

    @staticmethod
    def empty(capacity: QueueCapacity) -> "OverflowBuckets":
        bits = width_bits(capacity)
        buckets = Buckets.empty(capacity.node_count, ring_size((capacity.spread >> bits) // 4) + 1)
        return OverflowBuckets(buckets, bits, new_cursor(), np.zeros(1, COUNTS))

    def push(self, node: int, key: int) -> None:
        if not self.counts[0]["pushes"]:
            self.cursor[0]["base"], self.cursor[0]["at"] = key >> self.bits, 0
        count_push(self.counts)
        _file(self, node, key)

    def decrease(self, node: int, key: int) -> None:
        self.counts[0]["decreases"] += 1
        _remove(self, node)
        _file(self, node, key)

    def pop(self) -> int:
        least = _find_least(self)
        _remove(self, least)
        self.cursor[0]["least"] = NONE
        count_pop(self.counts)
        return least

    def least_key(self) -> int:
        return int(self.buckets.items[_find_least(self)]["key"]) if self.counts[0]["length"] else VACANT

    def holds(self, node: int) -> bool:
        return bool(self.buckets.items[node]["bucket"] != NONE)

    def clear(self) -> None:
        cursor = self.cursor[0]
        empty_from(self.buckets, 0, _bag(self), cursor["at"], cursor["near"])
        take_all(self.buckets, _bag(self))
        cursor["near"], cursor["least"] = 0, NONE
        clear_counts(self.counts)


@inlined
def _bag(queue: OverflowBuckets) -> int:
    return len(queue.buckets.first) - 1


@inlined
def _file(queue: OverflowBuckets, node: int, key: int) -> None:
    bucket = min((key >> queue.bits) - queue.cursor[0]["base"], _bag(queue))
    queue.buckets.items[node]["key"] = key
    queue.cursor[0]["near"] += bucket != _bag(queue)
    link(queue.buckets, node, bucket)


@inlined
def _remove(queue: OverflowBuckets, node: int) -> None:
    queue.cursor[0]["near"] -= queue.buckets.items[node]["bucket"] != _bag(queue)
    unlink(queue.buckets, node)


@inlined
def _find_least(queue: OverflowBuckets) -> int:
    buckets, cursor = queue.buckets, queue.cursor[0]
    if cursor["least"] == NONE:
        if not cursor["near"]:
            # Move the window to the bag's least key, and take in all that then fit.
            cursor["base"], cursor["at"] = buckets.items[least_in(buckets, _bag(queue), True)]["key"] >> queue.bits, 0
            node = take_all(buckets, _bag(queue))
            while node != NONE:
                following = buckets.items[node]["next"]
                _file(queue, node, buckets.items[node]["key"])
                node = following
        at = cursor["at"]
        while buckets.first[uint32(at)] == NONE:
            at += 1
        cursor["at"], cursor["least"] = at, least_in(buckets, at, queue.bits > 0)
    return int(cursor["least"])
