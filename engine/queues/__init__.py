"""Priority queues of nodes, all behind the operations of `Queue`."""

from typing import Protocol


class Queue(Protocol):
    def push(self, node: int, key: int) -> None:
        """Add a node that is not in the queue."""

    def decrease(self, node: int, key: int) -> None:
        """Lower the key of a node that is in the queue."""

    def pop(self) -> int:
        """Remove and return a node with the least key."""

    def least_key(self) -> int:
        """The least key, or at least INFINITY if the queue is empty."""

    def holds(self, node: int) -> bool:
        """Whether a node that was pushed is still in the queue."""

    def length(self) -> int: ...

    def clear(self) -> None: ...
