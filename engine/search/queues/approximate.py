"""Approximate buckets (Cherkassky, Goldberg and Radzik): a ring of wide buckets, each first in, first out."""

from typing import NamedTuple

import numpy as np

from ...jit import compiled_methods, inlined, uint32
from ...support.arrays import NONE, Array
from .base import COUNTS, VACANT, QueueCapacity, clear_counts, count_pop, count_push
from .buckets import Buckets, empty_from, new_cursor, ring_size, unlink

_RING_BITS = 11  # the paper's 2,048 buckets


@compiled_methods
class ApproximateBuckets(NamedTuple):
    buckets: Buckets
    last: Array  # by bucket, while it is in use
    bits: int  # a bucket is 2 ** bits wide
    cursor: Array  # `at` is the number, before wrapping round, of the first bucket that may be in use
    counts: Array

    @staticmethod
    def empty(capacity: QueueCapacity) -> "ApproximateBuckets":
        bits = max(capacity.spread.bit_length() - _RING_BITS, 0)
        buckets = Buckets.empty(capacity.node_count, ring_size(capacity.spread >> bits))
        return ApproximateBuckets(buckets, buckets.first.copy(), bits, new_cursor(), np.zeros(1, COUNTS))

    def push(self, node: int, key: int) -> None:
        if not self.counts[0]["pushes"]:
            self.cursor[0]["at"] = key >> self.bits
        count_push(self.counts)
        _append(self, node, _bucket(self, key >> self.bits))

    def decrease(self, node: int, key: int) -> None:
        self.counts[0]["decreases"] += 1
        item, bucket = self.buckets.items[node], _bucket(self, key >> self.bits)
        if item["bucket"] != bucket:
            if item["next"] == NONE:
                self.last[item["bucket"]] = item["previous"]
            unlink(self.buckets, node)
            _append(self, node, bucket)

    def pop(self) -> int:
        top: int = self.buckets.first[_bucket(self, _advance(self))]
        unlink(self.buckets, top)
        count_pop(self.counts)
        return top

    def least_key(self) -> int:
        return _advance(self) << self.bits if self.counts[0]["length"] else VACANT

    def holds(self, node: int) -> bool:
        return bool(self.buckets.items[node]["bucket"] != NONE)

    def clear(self) -> None:
        empty_from(self.buckets, 0, len(self.last), self.cursor[0]["at"], self.counts[0]["length"])
        clear_counts(self.counts)


@inlined
def _bucket(queue: ApproximateBuckets, number: int) -> int:
    return uint32(number & len(queue.last) - 1)


@inlined
def _append(queue: ApproximateBuckets, node: int, bucket: int) -> None:
    items, first = queue.buckets
    item = items[node]
    item["next"], item["bucket"] = NONE, bucket
    if first[bucket] == NONE:
        item["previous"], first[bucket] = NONE, node
    else:
        item["previous"], items[queue.last[bucket]]["next"] = queue.last[bucket], node
    queue.last[bucket] = node


@inlined
def _advance(queue: ApproximateBuckets) -> int:
    at: int = queue.cursor[0]["at"]
    while queue.buckets.first[_bucket(queue, at)] == NONE:
        at += 1
    queue.cursor[0]["at"] = at
    return at
