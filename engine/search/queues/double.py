"""Two levels of buckets, each about as many as the square root of the largest cost (Denardo and Fox)."""

from typing import NamedTuple

import numpy as np

from ...jit import compiled_methods, inlined, uint32
from ...support.arrays import NONE, Array
from .base import COUNTS, VACANT, QueueCapacity, clear_counts, count_pop, count_push
from .buckets import Buckets, empty_from, least_in, link, new_cursor, ring_size, take_all, unlink, width_bits


@compiled_methods
class DoubleBuckets(NamedTuple):
    buckets: Buckets  # the narrow ones, and then a ring of wide ones
    bits: int  # a narrow bucket is 2 ** bits wide
    narrow_bits: int  # and 2 ** narrow_bits of them make a wide one
    cursor: Array  # the wide bucket `base` is spread over the narrow ones; `near` nodes are in those, from `at` on
    counts: Array

    @staticmethod
    def empty(capacity: QueueCapacity) -> "DoubleBuckets":
        bits = width_bits(capacity)
        narrow_bits = (capacity.spread >> bits).bit_length() // 2
        count = (1 << narrow_bits) + ring_size(capacity.spread >> bits + narrow_bits)
        return DoubleBuckets(
            Buckets.empty(capacity.node_count, count), bits, narrow_bits, new_cursor(), np.zeros(1, COUNTS)
        )

    def push(self, node: int, key: int) -> None:
        if not self.counts[0]["pushes"]:
            self.cursor[0]["base"], self.cursor[0]["at"] = key >> self.bits + self.narrow_bits, 0
        count_push(self.counts)
        _file(self, node, key)

    def decrease(self, node: int, key: int) -> None:
        self.counts[0]["decreases"] += 1
        self.cursor[0]["near"] -= self.buckets.items[node]["bucket"] < 1 << self.narrow_bits
        unlink(self.buckets, node)
        _file(self, node, key)

    def pop(self) -> int:
        least, cursor = _find_least(self), self.cursor[0]
        unlink(self.buckets, least)
        cursor["near"], cursor["least"] = cursor["near"] - 1, NONE
        count_pop(self.counts)
        return least

    def least_key(self) -> int:
        return int(self.buckets.items[_find_least(self)]["key"]) if self.counts[0]["length"] else VACANT

    def holds(self, node: int) -> bool:
        return bool(self.buckets.items[node]["bucket"] != NONE)

    def clear(self) -> None:
        cursor, narrow = self.cursor[0], 1 << self.narrow_bits
        empty_from(self.buckets, 0, narrow, cursor["at"], cursor["near"])
        far = self.counts[0]["length"] - cursor["near"]
        empty_from(self.buckets, narrow, len(self.buckets.first) - narrow, cursor["base"], far)
        cursor["near"], cursor["least"] = 0, NONE
        clear_counts(self.counts)


@inlined
def _wide_bucket(queue: DoubleBuckets, number: int) -> int:
    narrow = 1 << queue.narrow_bits
    return uint32(narrow + (number & len(queue.buckets.first) - narrow - 1))


@inlined
def _file(queue: DoubleBuckets, node: int, key: int) -> None:
    queue.buckets.items[node]["key"] = key
    wide = key >> queue.bits + queue.narrow_bits
    if wide == queue.cursor[0]["base"]:
        queue.cursor[0]["near"] += 1
        link(queue.buckets, node, key >> queue.bits & (1 << queue.narrow_bits) - 1)
    else:
        link(queue.buckets, node, _wide_bucket(queue, wide))


@inlined
def _find_least(queue: DoubleBuckets) -> int:
    buckets, cursor = queue.buckets, queue.cursor[0]
    if cursor["least"] == NONE:
        at = cursor["at"]
        while not cursor["near"]:
            cursor["base"] += 1
            at = 0
            node = take_all(buckets, _wide_bucket(queue, cursor["base"]))
            while node != NONE:
                following = buckets.items[node]["next"]
                _file(queue, node, buckets.items[node]["key"])
                node = following
        while buckets.first[uint32(at)] == NONE:
            at += 1
        cursor["at"], cursor["least"] = at, least_in(buckets, at, queue.bits > 0)
    return int(cursor["least"])
