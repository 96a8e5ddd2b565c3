"""Writing a network as GMNS tables."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from ...network.builder import NetworkData
from ...support import replacing
from ...support.arrays import Array
from ..lines.points import arc_points, node_points
from ..tables.writing import as_spreadsheet_text, id_cells, write_csv
from .config import EXPORT_VERSION

_FACILITY_TYPES = ("path", "local", "collector", "principal", "freeway")  # by road class, and read back as it
GMNS_TABLES = ("link.csv", "node.csv", "config.csv")
_ROWS_AT_ONCE = 50_000


def write_gmns(network: NetworkData, paths: list[Path]) -> None:
    """To one zip archive, or to a file for each table."""
    writers = (_write_links, _write_nodes, _write_config)
    if len(paths) == 1:
        with replacing(*paths) as [file], zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, write in zip(GMNS_TABLES, writers, strict=True):
                with archive.open(name, "w", force_zip64=True) as member:
                    write(network, member)
    else:
        with replacing(*paths, make_folder=True) as files:
            for file, write in zip(files, writers, strict=True):
                write(network, file)


def _write_links(network: NetworkData, file: IO[bytes]) -> None:
    ids, metrics, count = id_cells(network.index.ids), network.metrics, len(network.tails)
    columns: dict[str, Callable[[Array], list[object]]] = {
        "link_id": lambda arcs: (arcs + 1).tolist(),
        "from_node_id": lambda arcs: [ids[node] for node in network.tails[arcs].tolist()],
        "to_node_id": lambda arcs: [ids[node] for node in network.heads[arcs].tolist()],
        "directed": lambda arcs: ["true"] * len(arcs),
    }

    def add(name: str, values: Array) -> None:
        columns[name] = lambda arcs: values[arcs].tolist()

    if network.streets:
        add("name", np.array(list(map(as_spreadsheet_text, network.streets.names)), object)[network.streets.of_arc])
    if network.road_classes is not None:
        add("facility_type", np.array(_FACILITY_TYPES, object)[network.road_classes])
    if "distance" in metrics:
        add("length", metrics["distance"].values)
        if metrics["distance"].unit and "time" in metrics and metrics["time"].unit:
            metres, seconds = metrics["distance"].values, metrics["time"].values
            add("free_speed", np.divide(3.6 * metres, seconds, out=np.zeros(count), where=seconds > 0).round(6))
    for name, metric in metrics.items():
        add(f"wayfront_{name}", metric.values)
    if network.geometry and len(network.geometry.bends.x):
        columns["geometry"] = lambda arcs: list(map(_wkt, arc_points(network, arcs)))
    batches = (np.arange(start, min(start + _ROWS_AT_ONCE, count)) for start in range(0, count, _ROWS_AT_ONCE))
    rows = (row for arcs in batches for row in zip(*(column(arcs) for column in columns.values()), strict=True))
    write_csv(file, list(columns), rows, count)


def _wkt(points: list[list[float]]) -> str:
    return "LINESTRING (" + ", ".join(f"{x!r} {y!r}" for x, y in points) + ")" if len(points) > 2 else ""


def _write_nodes(network: NetworkData, file: IO[bytes]) -> None:
    blank: list[object] = [""] * network.node_count
    x, y = (axis.tolist() for axis in node_points(network)) if network.geometry else (blank, blank)
    columns = {"node_id": id_cells(network.index.ids), "x_coord": x, "y_coord": y}
    if network.zones is not None:
        columns["wayfront_zone"] = np.where(network.zones, "true", "false").tolist()
    write_csv(file, list(columns), zip(*columns.values(), strict=True), network.node_count)


def _write_config(network: NetworkData, file: IO[bytes]) -> None:
    in_metres = any(metric.unit == "m" for metric in network.metrics.values())
    config = {
        "dataset_name": as_spreadsheet_text(network.name),
        "long_length": "meter" if in_metres else "",
        "speed": "kph" if in_metres else "",
        "crs": 4326 if network.geometry and network.geometry.projection else "",
        "geometry_field_format": "wkt",
        "version_number": 0.96,
        "wayfront_version": EXPORT_VERSION,
        "wayfront_metrics": " ".join(
            name + (f":{unit}" if unit else "") for name, (_, unit) in network.metrics.items()
        ),
        "wayfront_credit": as_spreadsheet_text(network.credit),
        "wayfront_synthetic": str(network.synthetic).lower(),
    }
    write_csv(file, list(config), [config.values()])
