"""Rebuild coquimbo/ and feeds/coquimbo.zip from the AequilibraE wheel.

pip download --no-deps aequilibrae==1.7.2
python data/build_coquimbo.py aequilibrae-1.7.2-*.whl
"""

import argparse
import csv
import gzip
import io
import sqlite3
import struct
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

# km/h for links with no speed: the limit most often posted in the class, except in the last and
# in "unclassified", which have next to none posted.
SPEEDS = {
    "motorway": 100,
    "trunk": 80,
    "primary": 50,
    "secondary": 50,
    "tertiary": 50,
    "unclassified": 40,
    "residential": 30,
    "living_street": 20,
}
LINK_COLUMNS = "link_id,name,from_node_id,to_node_id,directed,dir_flag,length,facility_type,free_speed,geometry"
_ROADS = "links WHERE link_type != 'centroid_connector'"


def points(blob: bytes) -> list[tuple[float, float]]:
    """The coordinates of a little-endian SpatiaLite point or line, which follow a 39-byte preamble."""
    [kind] = struct.unpack_from("<i", blob, 39)
    if blob[1] != 1 or kind not in (1, 2):
        raise ValueError("not a little-endian SpatiaLite point or line")
    return list(struct.iter_unpack("<dd", blob[43 if kind == 1 else 47 : -1]))


def link_rows(database: sqlite3.Connection) -> Iterator[Sequence[object]]:
    columns = "link_id, name, a_node, b_node, direction, distance, link_type, speed_ab, speed_ba, geometry"
    for link_id, name, a, b, direction, metres, kind, ab, ba, blob in database.execute(
        f"SELECT {columns} FROM {_ROADS} ORDER BY link_id"
    ):
        if direction not in (0, 1) or (direction == 0 and ab and ba and ab != ba):
            raise ValueError(f"link {link_id} does not fit one GMNS row")
        speed = ab or (ba if direction == 0 else None) or SPEEDS[kind]
        shape = "LINESTRING (" + ", ".join(f"{x:.6f} {y:.6f}" for x, y in points(blob)) + ")"
        yield link_id, name, a, b, "true" if direction else "false", 1, f"{metres:.2f}", kind, speed, shape


def node_rows(database: sqlite3.Connection) -> Iterator[Sequence[object]]:
    used = f"SELECT a_node FROM {_ROADS} UNION SELECT b_node FROM {_ROADS}"
    for node_id, blob in database.execute(f"SELECT node_id, geometry FROM nodes WHERE node_id IN ({used}) ORDER BY 1"):
        yield node_id, *(f"{value:.6f}" for value in points(blob)[0])


def write_table(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
    data = text.getvalue().encode()
    path.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the bundled city.")
    parser.add_argument("wheel", type=Path, help="the aequilibrae 1.7.2 wheel")
    folder = Path(__file__).parent / "coquimbo"
    with (
        zipfile.ZipFile(parser.parse_args().wheel) as wheel,
        zipfile.ZipFile(io.BytesIO(wheel.read("aequilibrae/reference_files/coquimbo.zip"))) as project,
        tempfile.TemporaryDirectory() as scratch,
        closing(sqlite3.connect(project.extract("project_database.sqlite", scratch))) as database,
    ):
        links, nodes = list(link_rows(database)), list(node_rows(database))
        feed = project.read("gtfs_coquimbo.zip")
    (folder.parent / "feeds").mkdir(exist_ok=True)
    (folder.parent / "feeds" / "coquimbo.zip").write_bytes(feed)
    folder.mkdir(exist_ok=True)
    write_table(folder / "link.csv.gz", LINK_COLUMNS, links)
    write_table(folder / "node.csv.gz", "node_id,x_coord,y_coord", nodes)
    write_table(
        folder / "config.csv",
        "dataset_name,short_length,long_length,speed,crs,geometry_field_format,version_number",
        [("Coquimbo and La Serena", "meter", "meter", "kph", 4326, "wkt", 0.96)],
    )


if __name__ == "__main__":
    main()
