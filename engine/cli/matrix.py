"""Give the cost from every source to every target."""

import argparse
import math
from pathlib import Path

from ..formats.tables.writing import id_cells, write_csv
from ..network.places import ends_of
from ..network.snapping import SOURCE, TARGET
from ..routing.trip_ends import plainest
from ..support import replacing, units
from .arguments import (
    add_changes,
    add_network,
    add_overwrite,
    add_router,
    check_outputs,
    find_places,
    open_network,
    open_planner,
    place_names,
    snap_places,
)
from .output import print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network(parser)
    add_changes(parser)
    places = "places, or a file with one on each line"
    parser.add_argument("--sources", metavar="PLACE", nargs="+", help=f"{places} (default: all nodes)")
    parser.add_argument("--targets", metavar="PLACE", nargs="+", help=f"{places} (default: the sources)")
    add_router(parser)
    parser.add_argument("--output", metavar="FILE", type=Path, help="write it as CSV instead")
    add_overwrite(parser)


def run(options: argparse.Namespace) -> int:
    check_outputs(options, options.output)
    network = open_network(options)
    starts = find_places(network, options.sources) if options.sources else list(range(network.node_count))
    ends = find_places(network, options.targets) if options.targets else starts
    table = open_planner(network, options).matrix(plainest(ends_of(starts)), plainest(ends_of(ends)))
    snaps = snap_places(network, starts, SOURCE, "Source"), snap_places(network, ends, TARGET, "Target")
    sources, targets = (network.ids[each["node"]] for each in snaps)
    rows = (
        [None if math.isinf(cost) else int(cost) if cost.is_integer() else cost for cost in row.tolist()]
        for row in table
    )
    if options.output:
        with replacing(options.output) as [file]:
            body = ([source, *row] for source, row in zip(id_cells(sources), rows, strict=True))
            write_csv(file, ["from", *map(str, id_cells(targets))], body, len(sources))
    elif options.json:
        distances = {
            "source_snaps": snaps[SOURCE]["distance"].tolist(),
            "target_snaps": snaps[TARGET]["distance"].tolist(),
        }
        print_json({"sources": sources.tolist(), "targets": targets.tolist(), "costs": list(rows)} | distances)
    else:
        shown = (
            [source, *("–" if cost is None else units.number(cost) for cost in row)]
            for source, row in zip(place_names(network, starts), rows, strict=True)
        )
        print_table([["from", *place_names(network, ends)], *shown])
    return 0
