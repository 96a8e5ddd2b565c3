"""What an algorithm gives the router once it is set up for a graph."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..network.graph import Numbering
from .queries import Query


class Shortcuts(NamedTuple):
    """Arc number `first_number + i` is a shortcut for the arcs halves[i, 0] and then halves[i, 1]."""

    first_number: int
    halves: Array

    def roads(self, arcs: Array) -> tuple[Array, Array]:
        """The network's arcs that these stand for, in no order, and which of these each belongs to."""
        owners = np.arange(len(arcs))
        done: list[tuple[Array, Array]] = [(arcs[:0], owners[:0])]
        while len(arcs):
            real = arcs < self.first_number
            done.append((arcs[real], owners[real]))
            arcs, owners = self.halves[arcs[~real] - self.first_number].ravel(), np.repeat(owners[~real], 2)
        return np.concatenate([part[0] for part in done]), np.concatenate([part[1] for part in done])


class Preparation(NamedTuple):
    seconds: float  # what building the index took, also when it is now read from the cache
    size: int  # bytes
    cached: bool


class WeakBound(NamedTuple):
    """A few arcs are so cheap for their length that a straight-line bound says next to nothing."""

    strength: float  # as a share of the bound that a typical arc would give
    odd_arcs: int
    worst_arc: int


class Pruning(NamedTuple):
    """One pruning in a trace, for its algorithm to explain. Nodes are positions, and costs inner ones."""

    kind: int
    side: int
    node: int
    arc: int
    cost: int
    source: int
    target: int


@dataclass(frozen=True)
class Method:
    numbering: Numbering
    new_query: Callable[[], Query]
    preparation: Preparation | None = None
    shortcuts: Shortcuts | None = None
    weak_bound: WeakBound | None = None
    rescans: bool = False  # nodes leave its queue out of order
    new_tree_query: Callable[[], Query] | None = None  # for costs to all nodes, if Dijkstra's algorithm will not do
    region: Callable[[complex, complex], list[complex]] | None = None  # the outline that a trip's search keeps within
    explain: Callable[[Pruning], str] | None = None
