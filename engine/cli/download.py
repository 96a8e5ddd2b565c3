"""Download the roads of a place from OpenStreetMap, and print where they are saved."""

import argparse
from pathlib import Path

from ..formats.osm.download import Servers, download, saved_copy
from ..support.outputs import Output
from .output import complain, print_json, say
from .output_files import add_overwrite, check_command_outputs

_SUFFIXES = (".osm", ".osm.gz", ".osm.bz2", ".osm.xz", ".pbf", ".xml", ".xml.gz", ".xml.bz2", ".xml.xz", "")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    place = parser.add_mutually_exclusive_group(required=True)
    place.add_argument("place", metavar="PLACE", nargs="?", help="a name, such as 'Delft, Netherlands'")
    place.add_argument("--box", metavar="S,W,N,E", help="the south, west, north and east edges, in degrees")
    parser.add_argument(
        "--output", metavar="FILE", type=Path, help="a .osm, .osm.gz or .pbf file (default: in your data folder)"
    )
    parser.add_argument("--nominatim", metavar="URL", help="the server that finds names (or WAYFRONT_NOMINATIM)")
    parser.add_argument("--overpass", metavar="URL", help="the server that has the roads (or WAYFRONT_OVERPASS)")
    add_overwrite(parser)


def run(options: argparse.Namespace) -> int:
    place = options.box or options.place
    path = options.output or saved_copy(place)
    if path.exists() and not (options.output or options.overwrite):
        complain("Using the saved copy; --overwrite downloads it again.")
    else:
        check_command_outputs(options, [Output(path, _SUFFIXES, makes_folder=True)])
        area = download(place, path, Servers.configured(options.nominatim, options.overpass))
        complain(f"Downloaded {area.name}. Data © OpenStreetMap contributors, under the ODbL.")
    if options.json:
        print_json({"file": str(path)})
    else:
        say(str(path))
    return 0
