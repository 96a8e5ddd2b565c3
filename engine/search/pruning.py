"""Rules that keep a search away from nodes and arcs."""

from typing import Any, NamedTuple, TypeVar

from ..compiling import compiled_methods, inherit
from .labels import Labels

C = TypeVar("C", bound=type)


@compiled_methods
class Rule(NamedTuple):
    """The rule that prunes nothing. Others take from it the methods that they do not need."""

    unused: int = 0

    def aim(self, root: int, goal: int) -> None:
        """Get ready for a search from root to goal."""

    def prunes(self, node: int, labels: Labels) -> bool:
        """Whether a node that was just taken from the queue need not be scanned."""
        return False

    def bars(self, tail: int, slot: int) -> bool:
        """Whether an arc need not be relaxed."""
        return False

    def rejects(self, node: int, cost: int) -> bool:
        """Whether a node need not be labelled, though this cost improves on its label."""
        return False

    def await_node(self, node: int) -> None:
        """Start fetching what will be needed to judge a node that has just been queued."""


def rule(cls: C) -> C:
    return compiled_methods(inherit(cls, Rule))


@compiled_methods
class Both(NamedTuple):
    one: Any
    other: Any

    def aim(self, root: int, goal: int) -> None:
        self.one.aim(root, goal)
        self.other.aim(root, goal)

    def prunes(self, node: int, labels: Labels) -> bool:
        return bool(self.one.prunes(node, labels) or self.other.prunes(node, labels))

    def bars(self, tail: int, slot: int) -> bool:
        return bool(self.one.bars(tail, slot) or self.other.bars(tail, slot))

    def rejects(self, node: int, cost: int) -> bool:
        return bool(self.one.rejects(node, cost) or self.other.rejects(node, cost))

    def await_node(self, node: int) -> None:
        self.one.await_node(node)
        self.other.await_node(node)
