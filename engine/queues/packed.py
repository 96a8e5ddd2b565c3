"""The queue of a search to all nodes: a four-child heap whose entries are a key and a node in one word.

It pushes a node again instead of decreasing its key, so it need not track where entries are. That makes it the
quickest here, but only for keys that are plain costs and leave room for the node.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiling import compiled_methods, inlined, pick, uint32, uint64
from .base import COUNTS, Demands, clear_counts, count_pop, count_push

_VACANT = (1 << 63) - 1
_ONE, _TWO, _THREE, _FOUR = map(uint64, range(1, 5))


def fits(node_count: int, dearest_arc: int) -> bool:
    return node_count * dearest_arc < _VACANT >> node_count.bit_length()


@compiled_methods
class PackedHeap(NamedTuple):
    words: Array
    node_bits: int
    label_costs: Array  # the search's own; an entry above its node's label is stale
    counts: Array  # every entry counts as a push and a pop

    @staticmethod
    def empty(demands: Demands) -> "PackedHeap":
        words, labels = np.full(demands.arc_count + 6, _VACANT), np.empty(demands.node_count, np.int64)
        return PackedHeap(words, demands.node_count.bit_length(), labels, np.zeros(1, COUNTS))

    def push(self, node: int, key: int) -> None:
        _sift_up(self.words, _entries(self.counts), key << self.node_bits | node)
        count_push(self.counts)

    def decrease(self, node: int, key: int) -> None:
        _sift_up(self.words, _entries(self.counts), key << self.node_bits | node)
        self.counts[0]["pushes"] += 1

    def pop(self) -> int:
        count_pop(self.counts)
        while True:
            word = _take_root(self.words, _entries(self.counts))
            node = uint32(word & (1 << self.node_bits) - 1)
            if word >> self.node_bits == self.label_costs[node]:
                return node
            self.counts[0]["pops"] += 1

    def least_key(self) -> int:
        """At most that, since the entry may be stale."""
        return int(self.words[0] >> self.node_bits)

    def holds(self, node: int) -> bool:
        """Only asked of a node whose label improves, which no settled node's does."""
        return True

    def clear(self) -> None:
        for slot in range(_entries(self.counts)):
            self.words[slot] = _VACANT
        clear_counts(self.counts)


@inlined
def _entries(counts: Array) -> int:
    return uint64(counts[0]["pushes"] - counts[0]["pops"])


@inlined
def _take_root(words: Array, last: int) -> int:
    root, word = words[0], words[last]
    words[last] = _VACANT
    if last:
        slot, child = uint64(0), _ONE
        while child < last:
            one, two, three, four = words[child], words[child + _ONE], words[child + _TWO], words[child + _THREE]
            left, right = min(one, two), min(three, four)
            words[slot] = min(left, right)
            slot = pick(right < left, child + _TWO + uint64(four < three), child + uint64(two < one))
            child = slot * _FOUR + _ONE
        _sift_up(words, slot, word)
    return int(root)


@inlined
def _sift_up(words: Array, slot: int, word: int) -> None:
    while slot and words[(slot - _ONE) >> _TWO] > word:
        words[slot] = words[(slot - _ONE) >> _TWO]
        slot = (slot - _ONE) >> _TWO
    words[slot] = word
