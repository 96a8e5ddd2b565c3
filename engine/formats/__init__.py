"""File formats. Each module `recognises` its files and `read`s them into tables for the builder."""

import os
from dataclasses import replace
from pathlib import Path

from ...data import BUNDLED, DEFAULT
from ..errors import WayfrontError, file_error, quoted
from ..network.builder import build
from ..network.network import Network
from ..network.tables import Tables
from ..workers import report
from . import dimacs, gmns
from .files import read_start
from .parsed import read_through_cache

_FORMATS = (gmns, dimacs)


def load(path: str | os.PathLike[str] | None = None) -> Network:
    """Open a network file, a folder of GMNS tables, or a bundled network by name.

    Companion files are found beside the one given. With no path, this gives the bundled city.
    """
    if not isinstance(path, str | os.PathLike | None) or path == "":
        raise WayfrontError(f"Expected a path or the name of a bundled network, not {quoted(path)}.")
    if path is None or path in BUNDLED:
        bundled = BUNDLED[DEFAULT if path is None else str(path)]
        file = bundled.folder
        tables = replace(read_through_cache(file, "", lambda: _read(file)), name=bundled.title, credit=bundled.credit)
    else:
        file = Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises on an unknown user)
        tables = read_through_cache(file, "", lambda: _read(file))
    report("Building the network")
    try:
        return Network(build(tables))
    except WayfrontError as error:
        raise file_error(file, str(error)) from None


def _read(path: Path) -> Tables:
    if os.path.isdir(path):  # noqa: PTH112 (pathlib's raises where access is denied)
        return gmns.read_folder(path)
    if not os.path.exists(path):  # noqa: PTH110
        raise file_error(path, f"there is no such file, nor a bundled network ({', '.join(BUNDLED)}) of that name.")
    start = read_start(path)
    if not start:
        raise file_error(path, "the file is empty.")
    for module in _FORMATS:
        if module.recognises(path, start):
            tables: Tables = module.read(path, start)
            return tables
    raise file_error(path, "this is not a format Wayfront reads: DIMACS (.gr) or GMNS (link.csv with node.csv).")
