"""Lower bounds on the cost still to go, which a search adds to its keys."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import INFINITY, Array
from ..compiling import compiled_methods


class Potential(Protocol):
    def bound(self, node: int, goal: int) -> int: ...


@compiled_methods
class NoPotential(NamedTuple):
    unused: int = 0

    def bound(self, node: int, goal: int) -> int:
        return 0


@compiled_methods
class StraightLine(NamedTuple):
    x: Array
    y: Array
    cost_per_length: float

    def bound(self, node: int, goal: int) -> int:
        east, north = self.x[node] - self.x[goal], self.y[node] - self.y[goal]
        # Rounding down and capping both keep a consistent bound consistent.
        return int(min(math.sqrt(east * east + north * north) * self.cost_per_length, float(INFINITY)))


def costs_per_length(x: Array, y: Array, tails: Array, heads: Array, costs: Array) -> Array:
    """Each arc's cost per straight-line length; infinite where both its ends lie at one point.

    The least of them, times the distance to the goal, falls along no arc by more than the arc costs.
    That makes it consistent whatever the costs and coordinates mean.
    """
    lengths = np.hypot(x[tails] - x[heads], y[tails] - y[heads])
    rounding = 1e-14 * math.hypot(np.ptp(x), np.ptp(y))  # more than any two computed distances are off
    return np.asarray(np.divide(costs, lengths + rounding, out=np.full(len(costs), np.inf), where=lengths > 0))
