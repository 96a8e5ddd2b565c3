"""A network as GMNS tables or as DIMACS files."""

import gzip
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, cast

import numpy as np

from ..arrays import Array
from ..errors import file_error
from ..formats.files import plain_name
from ..formats.tabular.gmns import EXPORT_VERSION, as_spreadsheet_text
from ..network.builder import Contents
from ..units import counted
from ..workers import report
from ..writing import replacing
from .coordinates import arc_points, node_points
from .tables import id_cells, write_csv

_FACILITY_TYPES = ("path", "local", "collector", "principal", "freeway")  # by road class, and read back as it
_GMNS_TABLES = ("link.csv", "node.csv", "config.csv")
_ROWS_AT_ONCE = 50_000


def _is_dimacs(path: Path) -> bool:
    return plain_name(path).lower().endswith(".gr")


def files_for(network: Contents, path: Path) -> list[Path]:
    """The files that exporting to this path writes."""
    if _is_dimacs(path):
        if path.name != plain_name(path) and path.suffix.lower() != ".gz":
            raise file_error(path, "DIMACS files are written plain (.gr) or as .gr.gz.")
        coordinates = path.with_name(plain_name(path)[:-3] + ".co" + path.name[len(plain_name(path)) :])
        return [path, coordinates] if network.geometry else [path]
    if path.suffix.lower() == ".zip":
        return [path]
    if path.suffix and not path.is_dir():
        raise file_error(path, "name a folder or a .zip for GMNS, or a .gr file for DIMACS.")
    return [path / name for name in _GMNS_TABLES]


def export_network(network: Contents, path: Path, metric: str) -> list[str]:
    """Write in the format that the path's name implies, and return what that format changed or left out."""
    paths = files_for(network, path)
    if _is_dimacs(path):
        return _write_dimacs(network, paths, metric)
    writers = (_write_links, _write_nodes, _write_config)
    if len(paths) == 1:
        with replacing(path) as [file], zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, write in zip(_GMNS_TABLES, writers, strict=True):
                with archive.open(name, "w", force_zip64=True) as member:
                    write(network, member)
    else:
        with replacing(*paths, make_folder=True) as files:
            for file, write in zip(files, writers, strict=True):
                write(network, file)
    return []


def _write_links(network: Contents, file: IO[bytes]) -> None:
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


def _write_nodes(network: Contents, file: IO[bytes]) -> None:
    blank: list[object] = [""] * network.node_count
    x, y = (axis.tolist() for axis in node_points(network)) if network.geometry else (blank, blank)
    columns = {"node_id": id_cells(network.index.ids), "x_coord": x, "y_coord": y}
    if network.zones is not None:
        columns["wayfront_zone"] = np.where(network.zones, "true", "false").tolist()
    write_csv(file, list(columns), zip(*columns.values(), strict=True), network.node_count)


def _write_config(network: Contents, file: IO[bytes]) -> None:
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


def _write_dimacs(network: Contents, paths: list[Path], metric: str) -> list[str]:
    costs, notes = _whole_costs(network.metrics[metric].values, metric)
    notes += _what_dimacs_loses(network, metric)
    points = None
    if network.geometry:
        points, remark = _whole_points(network)
        notes += remark
    heading = [f"Exported by Wayfront. Costs are the {metric} metric.", *notes, network.credit]
    comments = "".join(f"c {' '.join(line.split())}\n" for line in heading if line)
    with replacing(*paths) as raw, ExitStack() as stack:
        packed = paths[0].suffix.lower() == ".gz"
        files = [
            cast(IO[bytes], stack.enter_context(gzip.GzipFile("", "wb", 6, file))) if packed else file for file in raw
        ]
        files[0].write(f"{comments}p sp {network.node_count} {len(costs)}\n".encode())
        _write_lines(files[0], "a", network.tails + 1, network.heads + 1, costs)
        if points and network.geometry:
            plane = "" if network.geometry.projection else "c plane\n"
            files[1].write(f"{plane}p aux sp co {network.node_count}\n".encode())
            _write_lines(files[1], "v", np.arange(1, network.node_count + 1), *points)
    return notes


def _write_lines(file: IO[bytes], tag: str, *columns: Array) -> None:
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        report("Writing", start / len(columns[0]))
        rows = zip(*(column[start : start + _ROWS_AT_ONCE].tolist() for column in columns), strict=True)
        file.write("".join(f"{tag} {one} {two} {three}\n" for one, two, three in rows).encode())


def _whole_costs(values: Array, metric: str) -> tuple[Array, list[str]]:
    if values.dtype.kind == "i":
        return values, []
    # Enough digits to give a typical arc five figures, short of overflowing 32-bit readers.
    sizes = np.abs(values[values != 0])
    scale = 10.0 ** min(np.ceil(4 - np.log10(np.median(sizes))), np.floor(np.log10(2e9 / sizes.max())))
    costs = np.rint(values * scale).astype(np.int64)
    notes = [f"The {metric} is multiplied by {scale:g} and rounded, since DIMACS holds whole numbers."]
    if lost := int(np.count_nonzero((costs == 0) & (values != 0))):
        notes.append(f"That rounds {counted(lost, 'tiny cost')} to 0.")
    return costs, notes


def _whole_points(network: Contents) -> tuple[tuple[Array, Array], list[str]]:
    assert network.geometry
    x, y = node_points(network)
    largest = max(np.abs(x).max(), np.abs(y).max())
    if network.geometry.projection:
        scale, notes = 1e6, ["Coordinates are millionths of a degree."]
    elif largest < 1e15 and not (np.any(x % 1) or np.any(y % 1)):
        scale, notes = 1, []
    else:
        scale = 10.0 ** np.floor(np.log10(2e9 / largest))
        notes = [f"Coordinates are multiplied by {scale:g} and rounded."]
    return (np.rint(x * scale).astype(np.int64), np.rint(y * scale).astype(np.int64)), notes


def _what_dimacs_loses(network: Contents, metric: str) -> list[str]:
    lost = [f"the {name} metric" for name in network.metrics if name != metric]
    lost += ["units"] * bool(network.metrics[metric].unit) + ["street names"] * bool(network.streets)
    lost += ["road classes"] * (network.road_classes is not None)
    lost += ["road shapes"] * bool(network.geometry and len(network.geometry.bends.x))
    notes = [f"DIMACS cannot hold {', '.join(lost)}."] if lost else []
    if network.index.ids.tolist() != list(range(1, network.node_count + 1)):
        notes.append("Nodes are renumbered from 1, in their order here.")
    if network.zones is not None:
        notes.append("DIMACS cannot hold zones: routes in the export may pass through them, and so differ.")
    return notes
