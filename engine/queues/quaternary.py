"""A heap with four children a node, and decrease-key."""

from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import compiled_methods, inlined, pick, uint64

# Every slot past the end holds this key, so that finding the least child needs no bounds test.
_VACANT = 3 * INFINITY
# Unsigned slots spare the test for negative indices; Numba keeps them so only among unsigned operands.
_ONE, _TWO, _THREE, _FOUR = map(uint64, range(1, 5))


@compiled_methods
class QuaternaryHeap(NamedTuple):
    keys: Array  # by slot
    nodes: Array  # by slot
    slots: Array  # by node
    size: Array  # one number

    @staticmethod
    def empty(node_count: int) -> "QuaternaryHeap":
        return QuaternaryHeap(
            np.full(node_count + 5, _VACANT, np.int64),
            np.zeros(node_count + 5, np.uint32),
            np.zeros(node_count, np.uint32),
            np.zeros(1, np.int64),
        )

    def push(self, node: int, key: int) -> None:
        self.size[0] += 1
        _sift_up(self, uint64(self.size[0] - 1), node, key)

    def decrease(self, node: int, key: int) -> None:
        _sift_up(self, uint64(self.slots[node]), node, key)

    def pop(self) -> int:
        top: int = self.nodes[0]
        self.size[0] -= 1
        last = uint64(self.size[0])
        node, key = self.nodes[last], self.keys[last]
        self.keys[last] = _VACANT
        if last:
            _sift_down(self, last, node, key)
        self.slots[top] = NONE
        return top

    def least_key(self) -> int:
        return int(self.keys[0])

    def holds(self, node: int) -> bool:
        return bool(self.slots[node] != NONE)

    def length(self) -> int:
        return int(self.size[0])

    def clear(self) -> None:
        for slot in range(self.size[0]):
            self.keys[slot] = _VACANT
        self.size[0] = 0


@inlined
def _place(heap: QuaternaryHeap, slot: int, node: int, key: int) -> None:
    heap.keys[slot] = key
    heap.nodes[slot] = node
    heap.slots[node] = slot


@inlined
def _sift_up(heap: QuaternaryHeap, slot: int, node: int, key: int) -> None:
    while slot:
        parent = (slot - _ONE) >> _TWO
        if heap.keys[parent] <= key:
            break
        _place(heap, slot, heap.nodes[parent], heap.keys[parent])
        slot = parent
    _place(heap, slot, node, key)


@inlined
def _lesser(slot: int, key: int, other_slot: int, other_key: int) -> tuple[int, int]:
    other = other_key < key
    return pick(other, other_slot, slot), pick(other, other_key, key)


@inlined
def _sift_down(heap: QuaternaryHeap, size: int, node: int, key: int) -> None:
    """Refill the root: move the least children up to a leaf, then let the node rise from there."""
    keys = heap.keys
    slot = uint64(0)
    child = _ONE
    while child < size:
        left, left_key = _lesser(child, keys[child], child + _ONE, keys[child + _ONE])
        right, right_key = _lesser(child + _TWO, keys[child + _TWO], child + _THREE, keys[child + _THREE])
        least, least_key = _lesser(left, left_key, right, right_key)
        _place(heap, slot, heap.nodes[least], least_key)
        slot = least
        child = slot * _FOUR + _ONE
    _sift_up(heap, slot, node, key)
