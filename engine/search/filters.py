"""Hiding nodes from a search, which neither counts nor records them."""

from typing import NamedTuple, Protocol

from ..jit import compiled_methods
from .trips import SeedArray


class NodeFilter(Protocol):
    def begin_query(self, roots: SeedArray, goals: SeedArray) -> None: ...

    def excludes(self, node: int) -> bool: ...


@compiled_methods
class NoFilter(NamedTuple):
    unused: int = 0

    def begin_query(self, roots: SeedArray, goals: SeedArray) -> None:
        pass

    def excludes(self, node: int) -> bool:
        return False
