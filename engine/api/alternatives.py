"""Other routes than the best: the k shortest, and those that A* finds as it is overdone."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import WayfrontError, quoted
from ..network.ids import NodeId
from ..search.yen import shortest_paths
from ..workers import report
from .network import Network, contents_of, graph_of
from .route import excess_over, sum_along
from .router import Router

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


def alternatives(
    network: Network, source: NodeId, target: NodeId, *, count: int = 5, metric: str | None = None
) -> list[Alternative]:
    """Yen's `count` shortest loopless routes, and then the other routes that rising overdo factors give."""
    if not isinstance(count, int) or not 1 <= count <= MOST_PATHS:
        raise WayfrontError(f"count must be a whole number from 1 to {MOST_PATHS}, not {quoted(count)}.")
    metric = None if isinstance(metric, str) and not metric else metric
    Router(network, metric=metric)  # refuses what Dijkstra's algorithm cannot take
    metric, contents = metric or network.metrics[0], contents_of(network)
    graph, values = graph_of(network, metric), contents.metrics[metric].values
    ends = contents.index.positions([source, target])
    paths: list[tuple[str, float, Array]] = []
    for rank, path in enumerate(
        islice(shortest_paths(graph, *graph.numbering.trips(ends[:1], ends[1:])[0].tolist()), count), 1
    ):
        report(_STAGE, rank / count)
        paths.append(("yen", rank, path))
    if not paths:
        return []
    best = paths[0][2]
    if contents.geometry:
        paths += _overdone(network, metric, source, target, best)
    found = []
    for method, parameter, path in paths:
        cost, shared = sum_along(values, path), sum_along(values, path[np.isin(path, best)])
        nodes = network.ids[np.concatenate([ends[:1], contents.heads[path]])].tolist()
        excess = excess_over(cost, sum_along(values, best))
        found.append(Alternative(method, parameter, cost, excess, shared / cost if cost else 1.0, nodes, path.tolist()))
    return found


def _overdone(
    network: Network, metric: str, source: NodeId, target: NodeId, best: Array
) -> Iterator[tuple[str, float, Array]]:
    seen = [best.tolist()]
    for factor in OVERDO_FACTORS:
        report(_STAGE)
        arcs = Router(network, f"astar:overdo={factor}", metric=metric).route(source, target).arcs
        if arcs not in seen:
            seen.append(arcs)
            yield "overdo", factor, np.array(arcs, np.int64)


def title_of(alternative: Alternative) -> str:
    return f"Yen {alternative.parameter}" if alternative.method == "yen" else f"Overdo {alternative.parameter:g}"
