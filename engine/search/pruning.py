"""Rules that spare a search from scanning a settled node."""

from typing import NamedTuple, Protocol

from ..compiling import compiled_methods
from .labels import Labels


class Rule(Protocol):
    def prunes(self, node: int, labels: Labels) -> bool: ...


@compiled_methods
class NoPruning(NamedTuple):
    unused: int = 0

    def prunes(self, node: int, labels: Labels) -> bool:
        return False
