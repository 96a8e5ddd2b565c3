"""Buckets as doubly linked lists through one record a node, for all the queues that are made of them."""

from typing import NamedTuple

import numpy as np

from ...jit import inlined, uint32
from ...support.arrays import NONE, Array
from .base import QueueCapacity

# `bucket` is also the node's state: NONE once it has left the queue.
LINKS = [("key", "i8"), ("next", "u4"), ("previous", "u4"), ("bucket", "u4")]
# `least` is the node that the next pop takes, or NONE if that has to be looked for.
CURSOR = np.dtype([("at", "i8"), ("base", "i8"), ("near", "i8"), ("least", "u4")], align=True)
_MOST_UNIT_BUCKETS = 1 << 20


class Buckets(NamedTuple):
    items: Array  # by node
    first: Array  # by bucket

    @staticmethod
    def empty(node_count: int, bucket_count: int, fields: list[tuple[str, str]] = LINKS) -> "Buckets":
        return Buckets(np.zeros(node_count, np.dtype(fields, align=True)), np.full(bucket_count, NONE, np.uint32))


def new_cursor() -> Array:
    return np.array([(0, 0, 0, NONE)], CURSOR)


def width_bits(capacity: QueueCapacity) -> int:
    """0 if every key can have a bucket of its own; else how many low bits of a key share one."""
    if capacity.spread < _MOST_UNIT_BUCKETS:
        return 0
    return max(capacity.spread.bit_length() - min(max(capacity.node_count.bit_length(), 6), 17), 0)


def ring_size(steps: int) -> int:
    """A power of two, large enough that buckets this many steps apart never share a place."""
    return 1 << (steps + 1).bit_length()


@inlined
def link(buckets: Buckets, node: int, bucket: int) -> None:
    item, following = buckets.items[node], buckets.first[uint32(bucket)]
    item["next"], item["previous"], item["bucket"] = following, NONE, bucket
    if following != NONE:
        buckets.items[following]["previous"] = node
    buckets.first[uint32(bucket)] = node


@inlined
def unlink(buckets: Buckets, node: int) -> None:
    item = buckets.items[node]
    if item["previous"] == NONE:
        buckets.first[item["bucket"]] = item["next"]
    else:
        buckets.items[item["previous"]]["next"] = item["next"]
    if item["next"] != NONE:
        buckets.items[item["next"]]["previous"] = item["previous"]
    item["bucket"] = NONE


@inlined
def take_all(buckets: Buckets, bucket: int) -> int:
    """Empty a bucket, and return the first node of its list."""
    node: int = buckets.first[uint32(bucket)]
    buckets.first[uint32(bucket)] = NONE
    return node


@inlined
def least_in(buckets: Buckets, bucket: int, mixed_keys: bool) -> int:
    least: int = buckets.first[uint32(bucket)]
    if mixed_keys:
        node = buckets.items[least]["next"]
        while node != NONE:
            if buckets.items[node]["key"] < buckets.items[least]["key"]:
                least = node
            node = buckets.items[node]["next"]
    return least


@inlined
def empty_from(buckets: Buckets, start: int, size: int, at: int, nodes: int) -> None:
    """Empty the ring of buckets start..start + size, going round from `at` until `nodes` nodes are gone."""
    while nodes:
        node = take_all(buckets, start + (at & size - 1))
        while node != NONE:
            nodes -= 1
            node = buckets.items[node]["next"]
        at += 1
