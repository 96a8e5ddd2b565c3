"""One pass over an OpenStreetMap file. Osmium makes it where it can, since it is many times faster."""

import mmap
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...support import file_error, report
from ...support.arrays import Array
from ..sources.files import unpacked
from ..sources.reading import Reading
from .elements import scan_json, scan_xml
from .found import RESTRICTIONS, UNLOCATED, Found, Relation

# What osmium refuses or passes over in XML: Overpass's geometry and remarks, an editor's deletions, and history.
_BEYOND_OSMIUM = (b"<center", b"<remark", b"action=", b"visible=")
_GEOMETRY_ON_WAYS = re.compile(rb"<(?:nd|member) [^>]*?lat=|</member>")
_KINDS = {"n": "node", "w": "way", "r": "relation"}
_LAST_VERSIONS = "`osmium time-filter` saves their last versions as a file that can be read."
Source = tuple[str, str]  # a plain file, and its format


class _RepeatedError(Exception):
    """A way is there in two versions."""


def scan(path: Path, start: str, profiles: list[str], reading: Reading) -> Found:
    report(f"Reading {path.name}")
    if start.lstrip().startswith("{"):
        return scan_json(path, profiles, reading)
    is_pbf = "OSMHeader" in start[:40]
    with unpacked(path, as_utf8=not is_pbf) as plain:
        try:
            if is_pbf or _suits_osmium(plain):
                return _by_osmium(path, (str(plain.absolute()), "pbf" if is_pbf else "osm"), profiles)
        except _RepeatedError:
            if is_pbf:
                raise file_error(path, f"it holds the history of its ways. {_LAST_VERSIONS}") from None
    return scan_xml(path, profiles)


def _suits_osmium(xml: Path) -> bool:
    with xml.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return all(data.find(word) < 0 for word in _BEYOND_OSMIUM) and not _GEOMETRY_ON_WAYS.search(data)


def _by_osmium(path: Path, source: Source, profiles: list[str]) -> Found:
    found, versions = Found(profiles), dict[int, int]()
    for each in _objects(path, source, roads=True):
        kind = each.type_str()
        try:
            if kind == "w" and each.id in versions and (source[1] != "pbf" or versions[each.id] != each.version):
                raise _RepeatedError
            if kind == "w" and each.id not in versions:  # extracts that were joined share some
                versions[each.id] = each.version
                found.take_way(each.id, dict(iter(each.tags)), _points(each))
            elif kind == "n":
                found.take_node(each.id, dict(iter(each.tags)))
            elif kind == "r":
                members = [(member.role, member.type, member.ref) for member in each.members]
                found.restrictions.append(Relation(each.id, dict(iter(each.tags)), members))
        except UnicodeDecodeError:
            raise file_error(path, f"{_KINDS[kind]} {each.id} has a tag that is not UTF-8.") from None
    # Editors give new nodes negative ids, and Overpass may list ways first; one pass locates neither.
    refs, x, y = found.nodes()
    if (x == UNLOCATED).any() and (source[1] != "pbf" or refs.min() < 0 or (x == UNLOCATED).mean() > 0.5):
        _locate_again(path, source, refs, x, y)
    return found


def _points(way: Any) -> Iterator[tuple[int, int, int]]:
    for node in way.nodes:
        location = node.location
        yield node.ref, location.x if location.valid() else UNLOCATED, location.y


def _objects(path: Path, source: Source, roads: bool) -> Iterator[Any]:
    """The ways with their locations, the barriers and the restrictions; or else all the nodes."""
    import osmium
    from osmium.filter import KeyFilter, TagFilter
    from osmium.osm import NODE, RELATION, WAY

    try:
        processor = osmium.FileProcessor(osmium.io.File(*source), NODE | WAY | RELATION if roads else NODE)
        header = processor.header
        if header.has_multiple_object_versions:
            raise _RepeatedError
        if roads:
            if "LocationsOnWays" not in (header.get(f"pbf_optional_feature_{place}") for place in range(8)):
                processor.with_locations()
            restrictions = TagFilter(*(("type", each) for each in RESTRICTIONS))
            for kind, wanted in (
                (NODE, KeyFilter("barrier")),
                (WAY, KeyFilter("highway", "route")),
                (RELATION, restrictions),
            ):
                wanted.enable_for(kind)
                processor.with_filter(wanted)
        for count, each in enumerate(processor):
            if count % 4096 == 0:
                report(f"Reading {path.name}")
            yield each
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise file_error(path, f"the file is damaged or cut short: {str(error)[:200]}") from None


def _locate_again(path: Path, source: Source, refs: Array, x: Array, y: Array) -> None:
    lacking = np.flatnonzero(x == UNLOCATED)
    wanted = dict.fromkeys(refs[lacking].tolist(), (UNLOCATED, UNLOCATED))
    for node in _objects(path, source, roads=False):
        if node.id in wanted and node.location.valid():
            wanted[node.id] = node.location.x, node.location.y
    x[lacking], y[lacking] = np.array([wanted[ref] for ref in refs[lacking].tolist()]).T
