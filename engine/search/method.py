"""What an algorithm gives the router once it is set up for a graph."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..arrays import Array
from ..network.graph import Adjacency, Numbering
from .potentials import Potential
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

    def distinct_roads(self, arcs: Array) -> Array:
        """Each of the network's arcs that these stand for, once, however much they overlap."""
        seen = np.zeros(self.first_number + len(self.halves), np.bool_)
        while len(arcs):
            seen[arcs] = True
            halves = self.halves[arcs[arcs >= self.first_number] - self.first_number].ravel()
            arcs = np.unique(halves[~seen[halves]])
        return np.flatnonzero(seen[: self.first_number])


class Preparation(NamedTuple):
    seconds: float  # what building the index took, also when it is now read from the cache
    size: int  # bytes
    cached: bool

    def plus(self, other: "Preparation") -> "Preparation":
        return Preparation(self.seconds + other.seconds, self.size + other.size, self.cached and other.cached)


class WeakBound(NamedTuple):
    """A few arcs are so cheap for their length that a straight-line bound says next to nothing."""

    strength: float  # as a share of the bound that a typical arc would give
    odd_arcs: int
    worst_arc: int


class Pruning(NamedTuple):
    """One pruning in a trace, for its algorithm to explain, in that algorithm's node numbers and inner costs."""

    kind: int
    side: int
    tail: int  # the node being settled
    node: int
    cost: int
    root: int  # where this side's search starts
    goal: int


class Insights(NamedTuple):
    """What there is to show of an index, in its algorithm's node numbers. Functions take a source and a target."""

    landmarks: Array | None = None
    landmarks_in_use: Callable[[int, int], Array] | None = None
    cells: list[Array] | None = None  # by level, from the lowest: each node's cell, or -1
    flagged: Callable[[int, int], Array] | None = None  # the arcs that the flags leave open
    heat: tuple[str, Array] | None = None  # a measure of each node's importance, and its name
    arcs: Adjacency | None = None  # the graph that has the shortcuts
    transit: Array | None = None
    access: Callable[[int, int], list[Array]] | None = None


class Guide(NamedTuple):
    """What steers a one-way search whose costs vary with time. It is made from their lower bounds."""

    new_potential: Callable[[], Potential]
    steepest: int = 0  # the most that the potential can rise along an arc
    preparation: Preparation | None = None
    insights: Insights = Insights()
    weak_bound: WeakBound | None = None


class Repairs(Protocol):
    """For a search that can carry on from an earlier one, which may have run on other costs."""

    def remember(self, query: Any) -> object:
        """What the search that this query just ran leaves for its successor."""

    def resume(self, query: Any, memory: Any, target: int) -> bool:
        """Make the query's next search a repair. False if that cannot be, so that it starts afresh."""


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
    insights: Insights = field(default_factory=Insights)
    # Given sources, targets and the metric by arc, all their costs at once. Without it a matrix takes one
    # full search a row, or if `pair_by_pair`, one query a cell.
    many_to_many: Callable[[Array, Array, Array], Array] | None = None
    pair_by_pair: bool = False
    repairs: Repairs | None = None
    remark: str = ""  # what it took over from the network without changes
