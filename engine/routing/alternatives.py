"""Other routes than the best: the k shortest, and those that A* finds as it is overdone."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..network.ids import NodeId
from ..support import WayfrontError, quoted, report
from ..support.arrays import Array
from ..techniques.classic.yen import shortest_paths
from ..techniques.specs import BASELINE, Spec
from .answers import excess_over, sum_along
from .network import RoadNetwork
from .planner import Planner

MOST_PATHS = 1000
OVERDO_FACTORS = (1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 6, 10, 30, 100)
_STAGE = "Finding alternatives"


class Alternative(NamedTuple):
    method: str  # "yen" or "overdo"
    parameter: float  # its rank from 1, or the least factor that finds it
    cost: float
    excess: float  # how far above the optimum: 0.05 is 5%
    overlap: float  # the share of its cost that lies on the best route
    nodes: list[NodeId]
    arcs: list[int]


def find_alternatives(
    network: RoadNetwork, source: NodeId, target: NodeId, count: int, metric: str | None
) -> list[Alternative]:
    if not isinstance(count, int) or not 1 <= count <= MOST_PATHS:
        raise WayfrontError(f"count must be a whole number from 1 to {MOST_PATHS}, not {quoted(count)}.")
    if metric is None or (isinstance(metric, str) and not metric):
        metric = network.metrics[0]
    graph, data = network.graph(metric), network.data
    if reason := BASELINE.obstacle(data, metric):
        raise WayfrontError(reason)
    values, ends = data.metrics[metric].values, data.index.positions([source, target])
    paths: list[tuple[str, float, Array]] = []
    for rank, path in enumerate(islice(shortest_paths(graph, *graph.numbering.trip(*ends)), count), 1):
        report(_STAGE, rank / count)
        paths.append(("yen", rank, path))
    if not paths:
        return []
    best = paths[0][2]
    if data.geometry:
        paths += _overdone(network, metric, source, target, best)
    found = []
    for method, parameter, path in paths:
        cost, shared = sum_along(values, path), sum_along(values, path[np.isin(path, best)])
        nodes = network.ids[np.concatenate([ends[:1], data.heads[path]])].tolist()
        excess = excess_over(cost, sum_along(values, best))
        found.append(Alternative(method, parameter, cost, excess, shared / cost if cost else 1.0, nodes, path.tolist()))
    return found


def _overdone(
    network: RoadNetwork, metric: str, source: NodeId, target: NodeId, best: Array
) -> Iterator[tuple[str, float, Array]]:
    seen = [best.tolist()]
    for factor in OVERDO_FACTORS:
        report(_STAGE)
        arcs = Planner(network, Spec.parse(f"astar:overdo={factor}"), metric).answer(source, target).arcs
        if arcs not in seen:
            seen.append(arcs)
            yield "overdo", factor, np.array(arcs, np.int64)


def title_of(alternative: Alternative) -> str:
    return f"Yen {alternative.parameter}" if alternative.method == "yen" else f"Overdo {alternative.parameter:g}"
