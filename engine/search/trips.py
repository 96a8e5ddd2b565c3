"""What a query is asked: to get from any of some nodes to any of some others, each at a cost of its own."""

from typing import NamedTuple

import numpy as np

from ..jit import inlined
from ..support.arrays import NONE, Array

# `cost` lies between the node and the trip's real end. Where it depends on the clock, it is `share` of `edge`.
SEED = np.dtype([("cost", "i8"), ("node", "u4"), ("edge", "u4"), ("share", "f8")])
SeedArray = Array  # SEED records: one for a trip's end at a node, and a few for one on a road. A node may repeat


class Trip(NamedTuple):
    sources: SeedArray
    targets: SeedArray
    limit: int  # a route is of use only if it costs less, seeds included; one that costs more may go unseen


def seeds_at(*nodes: int) -> SeedArray:
    return np.array([(0, node, NONE, 0) for node in nodes], SEED)


@inlined
def nearest_node(seeds: SeedArray) -> int:
    """The one to aim at, for a bound that can aim at only one."""
    nearest = 0
    for place in range(1, len(seeds)):
        nearest = place if seeds[place]["cost"] < seeds[nearest]["cost"] else nearest
    node: int = seeds[nearest]["node"]
    return node


@inlined
def highest_cost(seeds: SeedArray) -> int:
    highest = 0
    for seed in seeds:
        highest = max(highest, seed["cost"])
    return highest


@inlined
def cheapest_at(seeds: SeedArray, node: int) -> int:
    """The place of the cheapest seed at a node, or -1."""
    cheapest = -1
    for place in range(len(seeds)):
        if seeds[place]["node"] == node and (cheapest < 0 or seeds[place]["cost"] < seeds[cheapest]["cost"]):
            cheapest = place
    return cheapest
