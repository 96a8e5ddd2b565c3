"""Checking the files that a command is to write against its command line."""

import argparse
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..formats.arc_tables import listed
from ..support import file_error
from ..support.outputs import Output, check_outputs
from ..techniques.specs import Spec

# The arguments, of any command, that may name files to read.
_INPUTS = (
    "network", "nodes", "turns", "changes", "travel_times", "gtfs", "file", "trips", "sources", "targets", "stops",
)  # fmt: skip


def add_overwrite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist, but never an input")


def outputs_at(paths: Path | Iterable[Path] | None, suffixes: tuple[str, ...]) -> list[Output]:
    """Return the outputs that one flag names."""
    return [Output(path, suffixes) for path in ([paths] if isinstance(paths, Path) else paths or [])]


def check_command_outputs(
    options: argparse.Namespace, outputs: Sequence[Output], working_files: Sequence[Output] = ()
) -> None:
    """Raise an error unless all can be written without harm. Only the `working_files` may exist already."""
    check_outputs([*outputs, *working_files], _named_inputs(options) if outputs else ())
    for output in outputs:
        if os.path.lexists(output.path) and not options.overwrite:
            raise file_error(output.path, "this exists already. Choose another name, or pass --overwrite.")


def _named_inputs(options: argparse.Namespace) -> list[str | Path]:
    """Which other files a network consists of is known only once it has been read."""
    given = vars(options)
    names = [name for argument in _INPUTS if given.get(argument) for name in listed(given[argument])]
    specs = Spec.parse_list(given.get("algorithm") or given.get("algorithms") or "")
    return [*names, *(spec.file for spec in specs if spec.file)]
