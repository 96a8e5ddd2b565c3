"""A network's minimum spanning forest: finding it, timing that, and writing its edges."""

import statistics
import time
from pathlib import Path

from ..formats.lines.points import arc_points
from ..formats.tables.writing import id_cells, write_csv
from ..network.builder import NetworkData
from ..support import check_cancelled, check_suffix, replacing
from ..techniques.spanning_trees import SpanningTree, UndirectedNetwork
from ..traffic.changes import check_needs_no_departure
from .export import GEOJSON, feature, write_features
from .network import RoadNetwork
from .timing import has_fine_thread_clock, undisturbed

FOREST_FORMATS = (*GEOJSON, ".csv")
_SAMPLES, _MOST_SECONDS = 99, 0.3


def find_forest(network: RoadNetwork, technique: type[SpanningTree], metric: str) -> tuple[SpanningTree, float]:
    """The finished run, and its seconds."""
    network.check_metric(metric)
    check_needs_no_departure(network.data)
    run = technique(UndirectedNetwork.of(network.data, metric))
    return run, _seconds_of(run)


def forest_seconds(like: SpanningTree) -> float:
    """The median of more such runs. Each sorts or queues the edges afresh."""
    times: list[float] = []
    with undisturbed():
        until = time.perf_counter() + _MOST_SECONDS
        while not times or (len(times) < _SAMPLES and time.perf_counter() < until):
            check_cancelled()
            times.append(_seconds_of(type(like)(like.network)))
    return statistics.median(times)


def _seconds_of(run: SpanningTree) -> float:
    """Never more than this thread had the processor for, where the system can tell."""
    own_started, started = time.thread_time(), time.perf_counter()
    run.run()
    seconds, own_time = time.perf_counter() - started, time.thread_time() - own_started
    return min(seconds, own_time) if has_fine_thread_clock() else seconds


def export_forest(network: NetworkData, run: SpanningTree, path: Path) -> list[str]:
    """A row or a line for each edge, in the order in which they were kept. Returns what the user should know."""
    check_suffix(path, FOREST_FORMATS)
    edges, names = run.edges, ("from", "to", "arc", "cost")
    arcs, costs = run.network.arcs[edges], run.network.values[edges].tolist()
    ends = network.index.ids[network.tails[arcs]], network.index.ids[network.heads[arcs]]
    with replacing(path) as [file]:
        if path.suffix.lower() == ".csv":
            write_csv(file, names, zip(*map(id_cells, ends), arcs.tolist(), costs, strict=True), len(arcs))
            return []
        rows = zip(arc_points(network, arcs), *(each.tolist() for each in (*ends, arcs)), costs, strict=True)
        lines = (feature("LineString", points, dict(zip(names, row, strict=True))) for points, *row in rows)
        return write_features(network, lines, file)
