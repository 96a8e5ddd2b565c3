"""Arguments that several commands, and the window, share."""

import argparse
from typing import NoReturn

from ...data import BUNDLED
from ..catalog import algorithms

PLACE_HELP = "a node id, @LAT,LON (@X,Y on a plane) or a street name"
NETWORK_HELP = f"a network file or folder, or a bundled network: {', '.join(BUNDLED)}"
SPEC_HELP = f"NAME or NAME:OPTION=VALUE, where NAME is one of {', '.join(entry.name for entry in algorithms())}"


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def add_network(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="NETWORK", help=NETWORK_HELP)


def add_trip(parser: argparse.ArgumentParser, *, required: bool) -> None:
    parser.add_argument("--from", dest="source", metavar="A", required=required, help=PLACE_HELP)
    parser.add_argument("--to", dest="target", metavar="B", required=required, help="likewise")
    parser.add_argument("--metric", metavar="M", help="what to minimise: time, distance or weight")
