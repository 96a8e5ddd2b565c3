"""One pass over an OpenStreetMap file, for its roads and ferries, its barriers and its turn restrictions."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...support import file_error, report
from ...support.arrays import Array
from ..sources.files import unpacked
from ..tables import osm_tags
from ..tables.links import CLOSED
from ..tables.roads import FERRY_KIND

UNLOCATED = 2**31 - 1
_RESTRICTED = ("", ":motorcar", ":motor_vehicle", ":vehicle", ":bicycle", ":foot")
Source = tuple[str, str]  # a plain file, and its format


class Way(NamedTuple):
    id: int
    node_count: int
    name: str
    kind: str
    seconds: float | None  # that a ferry takes


class Relation(NamedTuple):
    id: int
    tags: dict[str, str]
    members: list[tuple[str, str, int]]  # the role, "n" or "w", and the id


@dataclass
class Found:
    ways: list[Way] = field(default_factory=list)
    uses: list[list[tuple[int, float, float]]] = field(default_factory=list)  # by profile: the ways, and both speeds
    points: "array[int]" = field(default_factory=lambda: array("q"))  # the id, x and y of each node of each way
    dropped: set[int] = field(default_factory=set)  # the ids of the other highways
    barriers: dict[int, list[bool]] = field(default_factory=dict)  # by node and profile: whether it is in the way
    restrictions: list[Relation] = field(default_factory=list)
    tally: Counter[str] = field(default_factory=Counter)

    def nodes(self) -> Array:
        """Rows of ids, of x and of y."""
        return np.frombuffer(self.points, np.int64).reshape(-1, 3).T


def scan(path: Path, start: str, profiles: list[str]) -> Found:
    is_pbf, found = "OSMHeader" in start[:40], Found()
    report(f"Reading {path.name}")
    with unpacked(path, as_utf8=not is_pbf) as plain:
        source = str(plain.absolute()), "pbf" if is_pbf else "osm"
        deleted = _deleted_in_an_editor(plain) if "JOSM" in start[:1000] or "action=" in start else set()
        for each in _objects(path, source, roads=True):
            kind = each.type_str()
            try:
                if not each.deleted and (kind, each.id) not in deleted:
                    _TAKERS[kind](found, each, dict(iter(each.tags)), profiles)
            except UnicodeDecodeError:
                raise file_error(path, f"{_KINDS[kind]} {each.id} has a tag that is not UTF-8.") from None
        # Editors give new nodes negative ids, and Overpass may list ways first; one pass locates neither.
        refs, x, y = found.nodes()
        if (x == UNLOCATED).any() and (not is_pbf or refs.min() < 0 or (x == UNLOCATED).mean() > 0.5):
            _locate_again(path, source, refs, x, y)
    return found


def _take_node(found: Found, node: Any, tags: dict[str, str], profiles: list[str]) -> None:
    if any(blocks := [not osm_tags.may_pass(tags, each) for each in profiles]):
        found.barriers[node.id] = blocks


def _take_way(found: Found, way: Any, tags: dict[str, str], profiles: list[str]) -> None:
    is_ferry = osm_tags.is_ferry(tags)
    if not is_ferry and "highway" not in tags:
        return
    allowed = [each for each in profiles if osm_tags.may_use(tags, each)]
    uses = [_use(tags, each, found.tally) if each in allowed else (CLOSED, 1, 1) for each in profiles]
    if all(use[0] == CLOSED for use in uses):
        found.tally["closed" if allowed else "barred"] += 1
        found.dropped.add(way.id)
        return
    for node in way.nodes:
        location = node.location
        found.points.extend((node.ref, location.x if location.valid() else UNLOCATED, location.y))
    seconds = osm_tags.crossing_seconds(tags.get("duration", "")) if is_ferry else None
    name, kind = tags.get("name") or tags.get("ref", ""), FERRY_KIND if is_ferry else tags["highway"]
    found.ways.append(Way(way.id, len(way.nodes), name, kind, seconds))
    found.uses.append(uses)


def _take_relation(found: Found, relation: Any, tags: dict[str, str], profiles: list[str]) -> None:
    members = [(member.role, member.type, member.ref) for member in relation.members]
    found.restrictions.append(Relation(relation.id, tags, members))


_TAKERS = {"n": _take_node, "w": _take_way, "r": _take_relation}
_KINDS = {"n": "node", "w": "way", "r": "relation"}


def _use(tags: dict[str, str], profile: str, tally: Counter[str]) -> tuple[int, float, float]:
    ways, clear = osm_tags.ways(tags, profile)
    forward, backward, tagged = osm_tags.speeds(tags, profile)
    tally["unclear"] += not clear
    tally["by class"] += profile == "car" and ways != CLOSED and not tagged
    return ways, forward, backward


def _objects(path: Path, source: Source, roads: bool) -> Iterator[Any]:
    """The ways with their locations, the barriers and the restrictions; or else all the nodes."""
    import osmium
    from osmium.filter import KeyFilter, TagFilter
    from osmium.osm import NODE, RELATION, WAY

    processor = osmium.FileProcessor(osmium.io.File(*source), NODE | WAY | RELATION if roads else NODE)
    if roads:
        processor.with_locations()
        restrictions = TagFilter(*(("type", f"restriction{each}") for each in _RESTRICTED))
        for kind, wanted in (
            (NODE, KeyFilter("barrier")),
            (WAY, KeyFilter("highway", "route")),
            (RELATION, restrictions),
        ):
            wanted.enable_for(kind)
            processor.with_filter(wanted)
    try:
        for count, each in enumerate(processor):
            if count % 4096 == 0:
                report(f"Reading {path.name}")
            yield each
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise file_error(path, f"the file is damaged or cut short: {str(error)[:200]}") from None


def _deleted_in_an_editor(path: Path) -> set[tuple[str, int]]:
    """JOSM keeps what is deleted in its file, with an attribute that osmium passes over."""
    tags = re.findall(rb"""<(?:node|way|relation)\s[^>]*action=["']delete["'][^>]*>""", path.read_bytes())
    ids = ((tag, re.search(rb"""\sid=["'](-?[0-9]{1,20})""", tag)) for tag in tags)
    return {(chr(tag[1]), int(found[1])) for tag, found in ids if found}


def _locate_again(path: Path, source: Source, refs: Array, x: Array, y: Array) -> None:
    lacking = np.flatnonzero(x == UNLOCATED)
    wanted = dict.fromkeys(refs[lacking].tolist(), (UNLOCATED, UNLOCATED))
    for node in _objects(path, source, roads=False):
        if node.id in wanted and node.location.valid():
            wanted[node.id] = node.location.x, node.location.y
    x[lacking], y[lacking] = np.array([wanted[ref] for ref in refs[lacking].tolist()]).T
