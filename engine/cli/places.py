"""Lists of places on the command line."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..formats.sources.files import is_readable
from ..network.ids import NodeId
from ..network.places import ends_of
from ..network.snapping import SOURCE, Point, Snap
from ..routing.network import RoadNetwork
from ..studies.place_files import NamedPlace, read_places
from ..studies.trip_columns import PLACE_ROLES, named_columns
from ..support.arrays import Array
from .output import warn

PLACES_HELP = "places, a file with one on each line, or a table such as id,lat,lon"
_MOST_WARNINGS = 5


def add_place_columns(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--columns", metavar="ROLE=NAME,...", help=f"a table's columns for {', '.join(PLACE_ROLES)}")


def find_places(network: RoadNetwork, arguments: list[str], options: argparse.Namespace) -> list[NamedPlace]:
    """Each argument is a place, a list of node ids with commas between them, or a file."""
    places, index, found = network.end_places()[SOURCE], network.data.index, list[NamedPlace]()
    for argument in arguments:
        if index.find(argument) is None and is_readable(Path(argument)):
            found += read_places(Path(argument), network.data, places, named_columns(options.columns))
        else:
            listed = [index.find(part.strip()) for part in argument.split(",")]
            nodes = [node for node in listed if node is not None]
            found += map(NamedPlace, [places.find(argument)] if None in listed else nodes)
    return found


def snap_places(network: RoadNetwork, found: Sequence[NamedPlace], role: int, noun: str) -> Array:
    """SNAP records, after a warning for those that are far."""
    places = network.end_places()[SOURCE]
    snaps = places.snap(ends_of([each.place for each in found]), role)
    warnings = [
        places.warning(f"{noun} {found[row].name or row + 1}", Snap(*snaps.item(row)))
        for row in np.flatnonzero(snaps["distance"]).tolist()
    ]
    far = list(filter(None, warnings))
    warn(far if len(far) <= _MOST_WARNINGS else [*far[:_MOST_WARNINGS], f"So are {len(far) - _MOST_WARNINGS:,} more."])
    return snaps


def place_ids(network: RoadNetwork, found: Sequence[NamedPlace], snaps: Array) -> list[NodeId]:
    """Their ids in a table, or else those of the nodes that they snap to."""
    return [each.name or node for each, node in zip(found, network.ids[snaps["node"]].tolist(), strict=True)]


def place_names(network: RoadNetwork, found: Sequence[NamedPlace]) -> list[str]:
    """For people to tell them apart by."""
    form = "@{1:.10g},{0:.10g}" if network.data.on_globe else "@{0:.10g},{1:.10g}"
    return [
        name or (form.format(place.x, place.y) if isinstance(place, Point) else str(network.ids[place]))
        for place, name in found
    ]
