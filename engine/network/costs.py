"""The whole-number costs that searches run on."""

import math
from typing import NamedTuple

import numpy as np

from ..support import WayfrontError
from ..support.arrays import INFINITY, Array, CostArray, NodeArray

# With every cost at least this, rounding moves any route, however short, by under one part in a million.
_FINE_ENOUGH = 1 << 21
_BELOW_NOISE = 1 << 46  # a double's own rounding stays well under one unit up to here
_ROUTE_LIMIT = INFINITY // 2


class IntegerCosts(NamedTuple):
    values: CostArray  # by arc
    scale: float  # integer cost per unit of the metric
    whole: bool  # the values are the metric's own
    fine: bool  # false if the costs span too wide a range for the promised precision


def integer_costs(values: Array, tails: NodeArray, node_count: int, least_scale: float = 0) -> IntegerCosts:
    """`least_scale` keeps changed costs comparable with the ones they come from."""
    sizes = np.abs(values.astype(np.float64))
    # A route leaves each node at most once, which bounds its cost.
    max_cost = np.zeros(node_count)
    np.maximum.at(max_cost, tails, sizes)
    with np.errstate(over="ignore"):
        longest = float(max_cost.sum())
    if values.dtype.kind == "i":
        if longest > _ROUTE_LIMIT:
            raise WayfrontError(f"costs are too large: a route could exceed {_ROUTE_LIMIT:.1e}. Scale them down.")
        return IntegerCosts(values, 1.0, whole=True, fine=True)
    if not 1e-200 < longest < 1e200:
        raise WayfrontError("costs are too large or too small to add up safely. Rescale them.")
    wanted = math.ceil(math.log2(_FINE_ENOUGH) - math.log2(sizes[sizes > 0].min()))
    allowed = math.floor(math.log2(_ROUTE_LIMIT / longest))
    if values.min() < 0:
        # Costs that cancel need all the precision there is. Rounding up turns no cycle of cost 0 negative.
        power = min(allowed, math.floor(math.log2(_BELOW_NOISE / sizes.max())))
        return IntegerCosts(
            np.ceil(values * 2.0**power).astype(np.int64), 2.0**power, whole=False, fine=power >= wanted
        )
    scale = min(max(2.0 ** min(wanted, allowed), least_scale), 2.0**allowed)
    # A cost above zero stays above zero.
    rounded = np.sign(values) * np.maximum(np.rint(sizes * scale), 1)
    return IntegerCosts(rounded.astype(np.int64), scale, whole=False, fine=wanted <= allowed)


def whole_if_possible(values: Array) -> Array:
    """A copy as 64-bit integers if that loses nothing, else as doubles."""
    if values.dtype.kind in "iub" and values.max(initial=0) < 1 << 63:
        return values.astype(np.int64)
    values = values.astype(np.float64)
    if np.all(np.abs(values) <= 1 << 53) and np.all(values == np.rint(values)):
        return values.astype(np.int64)
    return values
