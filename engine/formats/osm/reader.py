"""OpenStreetMap, as PBF or XML."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...network.geometry import LON_LAT
from ...network.lines import Lines
from ...network.tables import PROFILE_MODES, Metric, Tables
from ...support import counted, file_error, report
from ...support.arrays import Array, offsets
from ..sources.files import base_name, unpacked
from ..sources.reading import Reading
from ..tables import osm_tags
from ..tables.links import CLOSED, Links
from ..tables.osm_tags import CREDIT

_UNLOCATED = 2**31 - 1
_DEGREE = 1e7


def recognises(path: Path, start: str) -> bool:
    return "OSMHeader" in start[:40] or re.search(r"<osm[\s>]", start[:4000]) is not None


@dataclass
class _Ways:
    refs: "array[int]" = field(default_factory=lambda: array("q"))
    x: "array[int]" = field(default_factory=lambda: array("q"))
    y: "array[int]" = field(default_factory=lambda: array("q"))
    rows: list[tuple[int, str, str]] = field(default_factory=list)  # how many nodes, the name and the kind
    uses: list[list[tuple[int, float, float]]] = field(default_factory=list)  # by profile: the ways, and both speeds
    tally: Counter[str] = field(default_factory=Counter)


def read(path: Path, start: str, reading: Reading) -> Tables:
    profile = reading.choice("profile", "car")
    profiles = [profile, *(each for each in PROFILE_MODES if each != profile and reading.given.get("all_modes"))]
    is_pbf = "OSMHeader" in start[:40]
    with unpacked(path, as_utf8=not is_pbf) as plain:
        source = str(plain.absolute()), "pbf" if is_pbf else "osm"
        found = _read_ways(
            path,
            source,
            profiles,
            _deleted_in_an_editor(plain) if "JOSM" in start[:1000] or "action=" in start else set(),
        )
        refs, x, y = (np.array(values, np.int64) for values in (found.refs, found.x, found.y))
        # Editors give new nodes negative ids, and Overpass may list ways first; one pass locates neither.
        if (x == _UNLOCATED).any() and (not is_pbf or refs.min() < 0 or (x == _UNLOCATED).mean() > 0.5):
            _locate_again(path, source, refs, x, y)
    if not found.rows:
        raise file_error(path, f"it has no ways that the {profile} profile may use.")
    counts, uses = np.array([row[0] for row in found.rows]), np.array(found.uses)

    # A way breaks into stretches where its nodes are missing.
    way_of_point = np.repeat(np.arange(len(counts)), counts)
    located = x != _UNLOCATED
    begins = located & (np.diff(way_of_point, prepend=-1).astype(bool) | ~np.roll(located, 1))
    repeats = ~begins & (refs == np.roll(refs, 1))
    kept = located & ~repeats
    stretches = Lines(offsets(np.bincount(np.cumsum(begins)[kept] - 1)), x[kept] / _DEGREE, y[kept] / _DEGREE)
    refs = refs[kept]
    pieces, stretch, starts, stops = stretches.cut_at(_are_shared(refs))
    if not len(starts):
        raise file_error(path, "its ways come without their nodes' locations.")
    way = way_of_point[begins][stretch]
    ends = np.concatenate([starts, stops])
    ids, first_use, positions = np.unique(refs[ends], return_index=True, return_inverse=True)
    lengths = pieces.lengths(LON_LAT)

    _write_report(reading, path, profiles, found, len(np.unique(way_of_point[~located])))
    # A link for each piece and each profile that may use it.
    piece, user = np.nonzero(uses[way, :, 0] != CLOSED)
    ways, forward, backward = uses[way[piece], user].T
    links = Links(
        ids,
        positions[piece],
        positions[len(starts) + piece],
        ways.astype(np.int64),
        {"time": Metric(lengths[piece] * 3.6 / forward, "s"), "distance": Metric(lengths[piece], "m")},
        {"time": lengths[piece] * 3.6 / backward},
        stretches.x[ends[first_use]],
        stretches.y[ends[first_use]],
        LON_LAT,
        pieces.taken(piece),
        names=[found.rows[each][1] for each in way[piece].tolist()],
        kinds=[found.rows[each][2] for each in way[piece].tolist()],
    )
    tables = links.to_tables(base_name(path) + ("" if profile == "car" else f" ({profile})"), reading)
    tables.credit = CREDIT
    if len(profiles) > 1:
        link, against = links.arcs()
        tables.modes = np.array([PROFILE_MODES[each] for each in profiles], np.uint8)[user[link]]
        span_ends, shares = _spans(refs, starts, stops, lengths, uses[way, 0, 0] != CLOSED)
        span_ends = np.searchsorted(ids, span_ends)
        tables.span_ends = np.where(against[:, None], span_ends[piece[link], ::-1], span_ends[piece[link]])
        tables.span_shares = shares[piece[link]]
    return tables


def _are_shared(refs: Array) -> Array:
    _, which, counts = np.unique(refs, return_inverse=True, return_counts=True)
    return np.asarray(counts[which] > 1)


def _spans(refs: Array, starts: Array, stops: Array, lengths: Array, is_own: Array) -> tuple[Array, Array]:
    """By piece: the ends of the link that the first profile alone would make of it, and its share of that."""
    carries_on = np.append(False, starts[1:] == stops[:-1])
    own_ends = np.concatenate([refs[starts[is_own]], refs[stops[is_own]]])
    ids, counts = np.unique(own_ends, return_counts=True)
    joins = carries_on & is_own & np.isin(refs[starts], ids[counts == 2])
    span = np.cumsum(~joins) - 1
    first, last = np.flatnonzero(~joins), np.flatnonzero(~np.append(joins[1:], False))
    whole = np.bincount(span, lengths)[span]
    shares = np.divide(lengths, whole, out=1 / np.bincount(span)[span], where=whole > 0)
    return np.stack([refs[starts[first]], refs[stops[last]]], axis=1)[span], shares


def _objects(path: Path, source: tuple[str, str], roads: bool) -> Iterator[Any]:
    """The highway ways with their locations, or else all the nodes."""
    import osmium

    file = osmium.io.File(*source)
    processor = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY if roads else osmium.osm.NODE)
    if roads:
        processor.with_locations().with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        processor.with_filter(osmium.filter.KeyFilter("highway"))
    try:
        for count, each in enumerate(processor):
            if count % 4096 == 0:
                report(f"Reading {path.name}")
            yield each
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise file_error(path, f"the file is damaged or cut short: {str(error)[:200]}") from None


def _deleted_in_an_editor(path: Path) -> set[int]:
    """JOSM keeps a deleted way in its file, with an attribute that osmium passes over."""
    tags = re.findall(rb"""<way\s[^>]*action=["']delete["'][^>]*>""", path.read_bytes())
    return {int(found[1]) for tag in tags if (found := re.search(rb"""\sid=["'](-?[0-9]{1,20})""", tag))}


def _read_ways(path: Path, source: tuple[str, str], profiles: list[str], deleted: set[int]) -> _Ways:
    found = _Ways()
    report(f"Reading {path.name}")
    for way in _objects(path, source, roads=True):
        try:
            tags = dict(iter(way.tags))
        except UnicodeDecodeError:
            raise file_error(path, f"way {way.id} has a tag that is not UTF-8.") from None
        allowed = [each for each in profiles if osm_tags.may_use(tags, each)]
        if way.deleted or way.id in deleted or not allowed:
            found.tally["barred"] += 1
            continue
        uses = [_use(tags, each, found.tally) if each in allowed else (CLOSED, 1, 1) for each in profiles]
        if all(use[0] == CLOSED for use in uses):
            found.tally["closed"] += 1
            continue
        before = len(found.refs)
        for node in way.nodes:
            location = node.location
            found.refs.append(node.ref)
            found.x.append(location.x if location.valid() else _UNLOCATED)
            found.y.append(location.y)
        name = tags.get("name") or tags.get("ref", "")
        found.rows.append((len(found.refs) - before, name, tags["highway"]))
        found.uses.append(uses)
    return found


def _use(tags: dict[str, str], profile: str, tally: Counter[str]) -> tuple[int, float, float]:
    ways, clear = osm_tags.ways(tags, profile)
    forward, backward, tagged = osm_tags.speeds(tags, profile)
    tally["unclear"] += not clear
    tally["by class"] += profile == "car" and ways != CLOSED and not tagged
    return ways, forward, backward


def _locate_again(path: Path, source: tuple[str, str], refs: Array, x: Array, y: Array) -> None:
    lacking = np.flatnonzero(x == _UNLOCATED)
    wanted = dict.fromkeys(refs[lacking].tolist(), (_UNLOCATED, _UNLOCATED))
    for node in _objects(path, source, roads=False):
        if node.id in wanted and node.location.valid():
            wanted[node.id] = node.location.x, node.location.y
    x[lacking], y[lacking] = np.array([wanted[ref] for ref in refs[lacking].tolist()]).T


def _write_report(reading: Reading, path: Path, profiles: list[str], found: _Ways, clipped: int) -> None:
    tally = found.tally
    whom = "all profiles" if len(profiles) > 1 else f"the {profiles[0]} profile"
    reading.note(
        f"Read {path.name} as OpenStreetMap, for {whom}: {counted(len(found.rows), 'way')} used, "
        f"and {tally['barred']:,} dropped for their kind or their access tags."
    )
    if "car" in profiles:
        reading.note(f"{counted(tally['by class'], 'way')} with no usable maxspeed: given a speed by road class.")
    if profiles != ["car"]:
        reading.note(f"Speeds are {osm_tags.CYCLING_SPEED:g} km/h riding and {osm_tags.WALKING_SPEED:g} km/h on foot.")
    if tally["closed"]:
        reading.note(f"{counted(tally['closed'], 'way')} whose direction changes during the day: dropped.")
    if tally["unclear"]:
        reading.warn(
            f"{counted(tally['unclear'], 'way')} with an unclear oneway tag: the strictest known value is used."
        )
    if clipped:
        reading.warn(f"{counted(clipped, 'way')} with nodes missing from the file: split at the gaps.")
    reading.warn("Turn restrictions are not applied, nor are gates and bollards, conditional tags or ferries.")
