"""The Fibonacci heap of Fredman and Tarjan, with cascading cuts."""

from typing import NamedTuple

import numpy as np

from ...jit import compiled_methods, inlined, int64, pick, uint32, uint64
from ...support.arrays import NONE, Array
from .base import COUNTS, VACANT, QueueCapacity, clear_counts, count_pop, count_push

# The children of a node form a list through `before` and `after`.
ITEM = np.dtype(
    [
        ("key", "i8"),
        *((name, "u4") for name in ("parent", "child", "before", "after")),
        ("rank", "u1"),
        ("marked", "?"),
        ("queued", "?"),
    ],
    align=True,
)
TOP = np.dtype([("unlinked", "u8"), ("ranks", "i8"), ("least_key", "i8"), ("least", "u4")], align=True)
_RANKS = 64  # a tree of rank r has at least φ^r nodes


@compiled_methods
class FibonacciHeap(NamedTuple):
    """The root list is in two parts: roots as the last pop left them, one a rank; and those added since."""

    items: Array  # by node
    by_rank: Array  # a root, or NONE
    key_by_rank: Array  # its key, or VACANT
    unlinked: Array
    top: Array  # one TOP: how many roots are unlinked, how many ranks have been in use, and the least root
    counts: Array

    @staticmethod
    def empty(capacity: QueueCapacity) -> "FibonacciHeap":
        items, unlinked = np.zeros(capacity.node_count, ITEM), np.zeros(capacity.node_count, np.uint32)
        by_rank = np.full(_RANKS, NONE, np.uint32), np.full(_RANKS, VACANT, np.int64)
        return FibonacciHeap(items, *by_rank, unlinked, np.array([(0, 0, VACANT, 0)], TOP), np.zeros(1, COUNTS))

    def push(self, node: int, key: int) -> None:
        item = self.items[node]
        item["key"], item["child"], item["rank"], item["queued"] = key, NONE, 0, True
        _add_root(self, node)
        _offer_least(self, node, key)
        count_push(self.counts)

    def decrease(self, node: int, key: int) -> None:
        self.counts[0]["decreases"] += 1
        items = self.items
        items[node]["key"] = key
        parent = items[node]["parent"]
        if parent == NONE:
            if self.by_rank[items[node]["rank"]] == node:
                self.key_by_rank[items[node]["rank"]] = key
        elif key < items[parent]["key"]:
            _cut(self, node)
            # A node that loses a second child is cut too, which keeps the trees bushy.
            while items[parent]["marked"]:
                above = items[parent]["parent"]
                _cut(self, parent)
                parent = above
            items[parent]["marked"] = items[parent]["parent"] != NONE
        _offer_least(self, node, key)

    def pop(self) -> int:
        items, top = self.items, self.top[0]
        least: int = top["least"]
        items[least]["queued"] = False
        count_pop(self.counts)
        _unfile(self, least)
        child = items[least]["child"]
        while child != NONE:
            following = items[child]["after"]
            items[child]["parent"], items[child]["marked"] = NONE, False
            _link_equal_ranks(self, child)
            child = following
        for place in range(top["unlinked"]):
            if self.unlinked[place] != least:
                _link_equal_ranks(self, self.unlinked[place])
        least_key, least_rank = int64(VACANT), uint64(0)
        for rank in range(uint64(top["ranks"])):
            leads = self.key_by_rank[rank] < least_key
            least_key, least_rank = pick(leads, self.key_by_rank[rank], least_key), pick(leads, rank, least_rank)
        top["unlinked"], top["least"], top["least_key"] = 0, self.by_rank[least_rank], least_key
        return least

    def least_key(self) -> int:
        return int(self.top[0]["least_key"])

    def holds(self, node: int) -> bool:
        return bool(self.items[node]["queued"])

    def clear(self) -> None:
        top = self.top[0]
        for rank in range(top["ranks"]):
            self.by_rank[rank], self.key_by_rank[rank] = NONE, VACANT
        top["unlinked"], top["ranks"], top["least_key"] = 0, 0, VACANT
        clear_counts(self.counts)


@inlined
def _offer_least(heap: FibonacciHeap, node: int, key: int) -> None:
    top = heap.top[0]
    top["least"] = pick(key < top["least_key"], uint32(node), top["least"])
    top["least_key"] = min(key, top["least_key"])


@inlined
def _add_root(heap: FibonacciHeap, node: int) -> None:
    heap.items[node]["parent"], heap.items[node]["marked"] = NONE, False
    heap.unlinked[heap.top[0]["unlinked"]] = node
    heap.top[0]["unlinked"] += 1


@inlined
def _unfile(heap: FibonacciHeap, node: int) -> bool:
    """Take a node from its place by rank, if it has one."""
    rank = heap.items[node]["rank"]
    filed = bool(heap.by_rank[rank] == node)
    if filed:
        heap.by_rank[rank], heap.key_by_rank[rank] = NONE, VACANT
    return filed


@inlined
def _cut(heap: FibonacciHeap, node: int) -> None:
    items = heap.items
    item, parent = items[node], items[node]["parent"]
    if item["before"] == NONE:
        items[parent]["child"] = item["after"]
    else:
        items[item["before"]]["after"] = item["after"]
    if item["after"] != NONE:
        items[item["after"]]["before"] = item["before"]
    if _unfile(heap, parent):
        _add_root(heap, parent)
    items[parent]["rank"] -= 1
    _add_root(heap, node)


@inlined
def _link_equal_ranks(heap: FibonacciHeap, root: int) -> None:
    """File a tree under its rank, first linking it with any tree already there."""
    items = heap.items
    rank, key = uint32(items[root]["rank"]), items[root]["key"]
    while heap.by_rank[rank] != NONE:
        other, other_key = heap.by_rank[rank], heap.key_by_rank[rank]
        heap.by_rank[rank], heap.key_by_rank[rank] = NONE, VACANT
        loses = other_key < key
        root, child, key = pick(loses, other, root), pick(loses, root, other), pick(loses, other_key, key)
        below, above = items[child], items[root]
        items[pick(rank > 0, above["child"], child)]["before"] = child
        below["parent"], below["before"], below["after"] = root, NONE, above["child"]
        rank = uint32(rank + 1)
        above["child"], above["rank"] = child, rank
    heap.by_rank[rank], heap.key_by_rank[rank] = root, key
    heap.top[0]["ranks"] = max(heap.top[0]["ranks"], rank + 1)
