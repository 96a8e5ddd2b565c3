"""Queues that are plain lists: one that is scanned for its least key, and one that ignores keys."""

from typing import NamedTuple

import numpy as np

from ...jit import compiled_methods, inlined, uint64
from ...support.arrays import INFINITY, NONE, Array
from .base import COUNTS, VACANT, QueueCapacity, clear_counts, count_pop, count_push


@compiled_methods
class LinearList(NamedTuple):
    keys: Array  # by slot
    nodes: Array  # by slot
    slots: Array  # by node
    least: Array  # one slot, or NONE; kept so that looking and then popping scans only once
    counts: Array

    @staticmethod
    def empty(capacity: QueueCapacity) -> "LinearList":
        keys, nodes, slots = (np.zeros(capacity.node_count, kind) for kind in (np.int64, np.uint32, np.uint32))
        return LinearList(keys, nodes, slots, np.full(1, NONE, np.uint32), np.zeros(1, COUNTS))

    def push(self, node: int, key: int) -> None:
        slot = self.counts[0]["length"]
        self.keys[slot], self.nodes[slot], self.slots[node] = key, node, slot
        self.least[0] = NONE
        count_push(self.counts)

    def decrease(self, node: int, key: int) -> None:
        self.keys[self.slots[node]] = key
        self.least[0] = NONE
        self.counts[0]["decreases"] += 1

    def pop(self) -> int:
        slot = _scan(self)
        top: int = self.nodes[slot]
        count_pop(self.counts)
        last = self.counts[0]["length"]
        self.keys[slot], self.nodes[slot] = self.keys[last], self.nodes[last]
        self.slots[self.nodes[slot]] = slot
        self.slots[top] = self.least[0] = NONE
        return top

    def least_key(self) -> int:
        return int(self.keys[_scan(self)]) if self.counts[0]["length"] else VACANT

    def holds(self, node: int) -> bool:
        return bool(self.slots[node] != NONE)

    def clear(self) -> None:
        clear_counts(self.counts)


@inlined
def _scan(queue: LinearList) -> int:
    if queue.least[0] == NONE:
        least_key = VACANT
        for slot in range(uint64(queue.counts[0]["length"])):
            if queue.keys[slot] < least_key:
                least_key, queue.least[0] = queue.keys[slot], slot
    return int(queue.least[0])


@compiled_methods
class FirstInFirstOut(NamedTuple):
    """Bellman-Ford's queue. It knows nothing of the keys to come, so a search must run until it is empty."""

    ring: Array
    queued: Array  # by node
    counts: Array

    @staticmethod
    def empty(capacity: QueueCapacity) -> "FirstInFirstOut":
        ring = np.zeros(1 << capacity.node_count.bit_length(), np.uint32)
        return FirstInFirstOut(ring, np.zeros(capacity.node_count, np.bool_), np.zeros(1, COUNTS))

    def push(self, node: int, key: int) -> None:
        self.ring[self.counts[0]["pushes"] & len(self.ring) - 1] = node
        self.queued[node] = True
        count_push(self.counts)

    def decrease(self, node: int, key: int) -> None:
        pass

    def pop(self) -> int:
        top: int = self.ring[self.counts[0]["pops"] & len(self.ring) - 1]
        self.queued[top] = False
        count_pop(self.counts)
        return top

    def upcoming(self) -> int:
        return int(self.ring[self.counts[0]["pops"] & len(self.ring) - 1])

    def least_key(self) -> int:
        return -INFINITY if self.counts[0]["length"] else VACANT

    def holds(self, node: int) -> bool:
        return bool(self.queued[node])

    def clear(self) -> None:
        clear_counts(self.counts)
