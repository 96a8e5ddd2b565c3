"""A route as GeoJSON, GPX or CSV, and a search space as GeoJSON."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np

from ..formats.lines.points import arc_points, line_points, node_points
from ..formats.tables.writing import as_spreadsheet_text, id_cells, write_csv
from ..network.builder import NetworkData
from ..network.graph import BACKWARD
from ..search.trace import PRUNED, SETTLED
from ..support import WayfrontError, check_cancelled, file_error, replacing
from ..support.arrays import NONE
from ..techniques.base.time_dependent import TimeDependent
from .answers import Answer, SearchTrace

GEOJSON = (".geojson", ".json")
ROUTE_FORMATS = (*GEOJSON, ".gpx", ".csv")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_suffix(path: Path, allowed: tuple[str, ...]) -> None:
    if path.suffix.lower() not in allowed:
        raise file_error(path, f"the name must end in {' or '.join(allowed)}.")


def export_route(route: Answer, metric: str, path: Path) -> list[str]:
    """Write in the format that the path's suffix names, and return what the user should know of it."""
    check_suffix(path, ROUTE_FORMATS)
    if not route.found:
        raise WayfrontError("There is no route to export.")
    network, suffix = route.network, path.suffix.lower()
    with replacing(path) as [file]:
        if suffix == ".csv":
            _write_steps(network, route, file)
            return []
        points = line_points(route.course).tolist()
        if suffix == ".gpx":
            _write_gpx(network, route, points, file)
            return []
        facts: dict[str, Any] = {"from": route.nodes[0], "to": route.nodes[-1], "metric": metric, "cost": route.cost}
        facts |= {"length": route.length, "travel_time": route.travel_time, "nodes": route.nodes}
        facts |= dict(zip(("from_snap", "to_snap"), route.snap_distances, strict=True)) if route.details.snaps else {}
        facts |= {"depart": route.depart, "arrival": route.arrival} if route.depart else {}
        return write_features(network, [feature("LineString", points, facts)], file)


def export_search(trace: SearchTrace, path: Path) -> list[str]:
    """A point for each node that the search reached, and a line for the arc by which it last did."""
    check_suffix(path, GEOJSON)
    network = trace.answer.network
    with replacing(path) as [file]:
        return write_features(network, _search_features(network, trace), file)


def _write_steps(network: NetworkData, route: Answer, file: IO[bytes]) -> None:
    """A row for each node. Where the route starts or ends on a road, that row has the real end's coordinates."""
    course = route.course
    arcs, nodes = course.arcs, course.nodes
    columns: dict[str, list[object]] = {"node": id_cells(network.index.ids[nodes]), "arc": ["", *route.arcs]}
    if streets := network.streets:
        columns["street"] = ["", *(as_spreadsheet_text(streets.names[each]) for each in streets.of_arc[arcs])]
    for name, metric in network.metrics.items():
        columns[name + (f"_{metric.unit}" if metric.unit else "")] = [0, *np.cumsum(course.costs(name)).tolist()]
    if route.legs is not None:
        columns["mode"] = ["", *(leg.mode for leg in route.legs for _ in leg.arcs)]
    if route.depart:  # by the clock, only the ends of legs have a time
        for name in [name for name in columns if name.startswith(("time", "weight"))]:
            del columns[name]
        ends = ([*[""] * (len(leg.arcs) - 1), leg.arrival] for leg in route.legs or [])
        columns["arrival"] = [route.depart, *(time for times in ends for time in times)]
    if network.geometry:
        axes = ("lon", "lat") if network.geometry.projection else ("x", "y")
        points = np.stack(node_points(network), axis=1)[nodes]
        points[[0, -1]] = line_points(course)[[0, -1]]
        columns |= dict(zip(axes, points.T.tolist(), strict=True))
    write_csv(file, list(columns), zip(*columns.values(), strict=True))


def _write_gpx(network: NetworkData, route: Answer, points: list[list[float]], file: IO[bytes]) -> None:
    if not network.on_globe:
        raise WayfrontError("GPX needs latitude and longitude, and this network lies on a plane. Use GeoJSON or CSV.")
    root = ElementTree.Element("gpx", version="1.1", creator="Wayfront", xmlns="http://www.topografix.com/GPX/1/1")
    track = ElementTree.SubElement(root, "trk")
    for tag, text in (("name", f"{network.name}: {route.nodes[0]} to {route.nodes[-1]}"), ("src", network.credit)):
        if text:
            ElementTree.SubElement(track, tag).text = _NOT_XML.sub("", text)
    segment = ElementTree.SubElement(track, "trkseg")
    for lon, lat in points:
        ElementTree.SubElement(segment, "trkpt", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
    ElementTree.ElementTree(root).write(file, "utf-8", xml_declaration=True)


def _search_features(network: NetworkData, trace: SearchTrace) -> Iterator[dict[str, Any]]:
    x, y = node_points(network)
    log, scale = trace.log, trace.answer.algorithm.scale
    log = log[log["kind"] <= PRUNED]
    steps = np.cumsum(log["kind"] == SETTLED)
    # A junction with turn rules has a point for each way of arriving. A journey has one for all its labels at a node.
    reached = log["node" if isinstance(trace.answer.algorithm, TimeDependent) else "label"]
    _, from_end = np.unique((2 * reached.astype(np.int64) + log["side"])[::-1], return_index=True)
    last = np.sort(len(log) - 1 - from_end)
    with_arc = np.flatnonzero(log["arc"][last] != NONE)
    arcs = log["arc"][last[with_arc]]
    roads, owners = trace.answer.algorithm.roads(arcs)
    lines: dict[int, list[Any]] = {}
    for owner, points in zip(with_arc[owners].tolist(), arc_points(network, roads), strict=True):
        lines.setdefault(owner, []).append(points)
    ids = network.index.ids.tolist()
    for place, (event, step) in enumerate(zip(log[last].tolist(), steps[last].tolist(), strict=True)):
        check_cancelled()
        cost, key, _, node, _, kind, side = event
        state = {SETTLED: "settled", PRUNED: "pruned"}.get(kind, "fringe")
        facts = {"node": ids[node], "state": state, "side": "backward" if side == BACKWARD else "forward", "step": step}
        yield feature("Point", [float(x[node]), float(y[node])], facts | {"cost": cost / scale, "key": key / scale})
        if place in lines:
            yield feature("MultiLineString", lines[place], facts)


def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def write_features(network: NetworkData, features: Iterable[dict[str, Any]], file: IO[bytes]) -> list[str]:
    credit = f'"attribution": {json.dumps(network.credit)}, ' if network.credit else ""
    file.write(f'{{"type": "FeatureCollection", {credit}"features": ['.encode())
    for place, feature in enumerate(features):
        file.write(f"{',' if place else ''}\n{json.dumps(feature)}".encode())
    file.write(b"\n]}\n")
    on_plane = network.geometry and network.geometry.projection is None
    return ["The coordinates are the network's own plane ones, not longitude and latitude."] if on_plane else []
