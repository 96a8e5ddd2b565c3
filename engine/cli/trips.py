"""Route a file of trips on all cores, and write it out again as CSV with each trip's cost."""

import argparse
import json
import sys
from pathlib import Path

from ..formats.tables.writing import write_csv
from ..studies.trip_columns import TRIP_ROLES, named_columns
from ..studies.trip_files import TripFile, TripFormat
from ..studies.trip_runs import ADDITIONS, TripRun
from ..support import WayfrontError, quoted
from ..support.dates import DATE_ORDERS
from ..techniques.specs import Spec
from .arguments import (
    add_conditions,
    add_network,
    add_overwrite,
    add_router,
    check_outputs,
    open_network,
    open_planner,
    query_options_in,
    warn_of_unused_times,
)
from .output import complain, print_json, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network(parser)
    parser.add_argument(
        "file", metavar="TRIPS", type=Path, help="a CSV or workbook of ids or coordinates, TNTP trips, or DIMACS .p2p"
    )
    add_router(parser, "ch; with departures or modes, dijkstra")
    add_trip_format(parser)
    add_conditions(parser)
    parser.add_argument("--output", metavar="FILE", type=Path, help="the CSV to write (default: standard output)")
    parser.add_argument("--usage", metavar="FILE", type=Path, help="write how many trips use each arc, as CSV")
    parser.add_argument(
        "--add",
        metavar="WHAT,WHAT",
        type=_additions,
        action="extend",
        default=[],
        help=f"more columns: any of {', '.join(ADDITIONS)}",
    )
    add_overwrite(parser)


def add_trip_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--columns", metavar="ROLE=NAME,...", help=f"the trips' columns for {', '.join(TRIP_ROLES)}")
    parser.add_argument("--dates", choices=DATE_ORDERS, help="how to read a date such as 01/02/2026")


def trip_format_in(options: argparse.Namespace) -> TripFormat:
    return TripFormat(named_columns(options.columns), options.dates)


def _additions(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in set(names) - ADDITIONS.keys():
        raise argparse.ArgumentTypeError(f"{quoted(name)} is not one of {', '.join(ADDITIONS)}")
    return names


def run(options: argparse.Namespace) -> int:
    check_outputs(options, options.output, options.usage)
    query_options = query_options_in(options)
    file = TripFile(options.file, open_network(options), query_options, trip_format_in(options))
    if file.has_journeys and options.algorithm and (reason := Spec.parse(options.algorithm).journey_obstacle()):
        raise WayfrontError(reason)
    warn_of_unused_times(options, file.has_journeys)
    planner = open_planner(file.network, options, "dijkstra" if file.has_journeys else "ch")
    work = TripRun(planner, file, with_usage=bool(options.usage), added=options.add)
    if options.output:
        work.write(options.output)
        if options.json:
            print_json({name.replace(" ", "_"): work.counts[name] for name in ("routed", "no route", "bad rows")})
    elif options.json:
        print("[", end="")
        for place, row in enumerate(work.rows()):
            own = len(file.header)
            trip = dict(zip(work.header[:own], row[:own], strict=True))
            trip |= {
                name: None if cell == "" and name != "arrival" else cell
                for name, cell in zip(work.header[own:], row[own:], strict=True)
            }
            print(("," if place else "") + json.dumps(trip))
        print("]")
    else:
        write_csv(sys.stdout.buffer, work.header, work.rows(), quietly=True)
    if options.usage:
        work.write_usage(options.usage)
    warn(work.notes)
    complain(work.summary())
    return 0
