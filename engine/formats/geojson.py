"""GeoJSON. It is parsed here and not by GDAL, which would follow a `crs` link to wherever it points."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..network.geometry import LON_LAT
from ..network.lines import Lines
from ..network.tables import Tables
from ..support import WayfrontError, file_error
from ..support.arrays import offsets
from .lines.features import Parts, network_of_lines
from .sources.files import base_name
from .sources.reading import Reading
from .tables.table import Table, as_cell, fields_of
from .text.decoding import read_text

_MALFORMED = (TypeError, ValueError, KeyError, IndexError, AttributeError, OverflowError, RecursionError)


def recognises(path: Path, start: str) -> bool:
    return start.lstrip().startswith("{")


def read(path: Path, start: str, reading: Reading) -> Tables:
    document, features = _features(path, reading)
    table = _properties(path, reading, features)
    points: list[tuple[float, float]] = []
    counts, owners = [], []
    for row, feature in enumerate(features):
        try:
            for line in _lines(feature.get("geometry")):
                points += [(float(point[0] + 0), float(point[1] + 0)) for point in line]
                counts.append(len(line))
                owners.append(row)
        except _MALFORMED:
            raise table.error(row, "its geometry is not valid GeoJSON.") from None
    x, y = np.array(points).reshape(-1, 2).T
    reading.note(f"Read {path.name} as GeoJSON.")
    parts = Parts(Lines(offsets(np.array(counts, np.int64)), x, y), np.array(owners, np.int64))
    return network_of_lines(base_name(path), table, parts, _crs(path, document, reading))


def read_points(path: Path, reading: Reading) -> Table:
    """Point features as a table, with their coordinates as the columns lon and lat, or x and y."""
    document, features = _features(path, reading)
    axes = ("lon", "lat") if _crs(path, document, reading) == LON_LAT else ("x", "y")
    for number, feature in enumerate(features, 1):
        try:
            named = {"id": feature["id"]} if "id" in feature else {}
            point = dict(zip(axes, feature["geometry"]["coordinates"][:2], strict=True))
            feature["properties"] = named | (feature.get("properties") or {}) | point
        except _MALFORMED:
            raise WayfrontError(f"{path}, feature {number}: its geometry is not a point.") from None
    return _properties(path, reading, features)


def _features(path: Path, reading: Reading) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    try:
        document = json.loads(read_text(path, reading))
    except json.JSONDecodeError as error:
        raise file_error(path, f"the JSON is damaged or cut short ({error.msg}).", error.lineno) from None
    except (RecursionError, ValueError):
        raise file_error(path, "the JSON is nested too deeply, or holds a number far too long.") from None
    document = document if isinstance(document, dict) else {}
    features = document.get("features", [document if "geometry" in document else {"geometry": document}])
    if "type" not in document or not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise file_error(path, "this is JSON, but not GeoJSON features.")
    return document, features


def _properties(path: Path, reading: Reading, features: list[dict[str, Any]]) -> Table:
    rows: list[dict[str, Any]] = [
        each["properties"] if isinstance(each.get("properties"), dict) else {} for each in features
    ]
    names = fields_of(path, rows)
    cells = ((name, [as_cell(row.get(name)) for row in rows]) for name in names)
    return Table(path, reading, cells, range(1, len(rows) + 1), "feature")


def _lines(geometry: Any) -> list[Any]:
    match geometry and geometry["type"]:
        case "LineString":
            return [geometry["coordinates"]]
        case "MultiLineString":
            return list(geometry["coordinates"])
        case "GeometryCollection":
            return [line for part in geometry["geometries"] for line in _lines(part)]
    return []


def _crs(path: Path, document: dict[str, Any], reading: Reading) -> str | None:
    """Longitude and latitude, unless the file has the `crs` member of the format's first edition."""
    if not document.get("crs") or "crs" in reading.given:
        return LON_LAT
    try:
        name = str(document["crs"]["properties"]["name"])
    except _MALFORMED:
        raise reading.ambiguity(path, "its crs member does not name a coordinate system.", "crs") from None
    return LON_LAT if name.endswith(("CRS84", ":4326")) else name
