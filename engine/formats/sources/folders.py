"""Finding the network among the files of a folder or an archive."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...support import WayfrontError, file_error, quoted, scratch_folder
from .files import (
    about_to_read,
    archive_members,
    copy_stream,
    is_clutter,
    plain_name,
    recording_reads,
    unreadable,
)
from .limits import MAX_BYTES, check_growth
from .reading import Reading
from .workbooks import is_workbook

_MOST_FILES = 5000
_DEEPEST = 50
# The main file of each format, as opposed to its companions. A network in an earlier group is preferred.
_TABLE = "csv|tsv|txt|xls[xmb]?|ods"
_MAIN_FILES = (
    r".*(\.(gr|shp|gpkg|graphml|osm|pbf|cedge|net\.xml)|network\.xml|net(work)?(|[-_. ](?!node|trip|flow).*)\.tntp)"
    rf"|(.*[^a-z])?(link|edge)s?\.({_TABLE})",
    rf"(?!.*(node|vertices|config|readme|licen[cs]e)).*\.({_TABLE}|geojson|json|dat|tntp|xml|osh|edges|edgelist)",
)


def is_bundle(path: Path) -> bool:
    """Whether this is a zip archive of several files."""
    with unreadable(path):
        if not zipfile.is_zipfile(path) or is_workbook(path):
            return False
        with zipfile.ZipFile(path) as archive:
            return len(archive_members(archive)) > 1


def main_file(shown: Path, folder: Path, files: list[Path], reading: Reading) -> Path:
    names = {file.relative_to(folder).as_posix(): file for file in sorted(files) if not is_clutter(file.name)}
    if any(name.endswith("stop_times.txt") for name in names):
        raise file_error(shown, "this is a GTFS timetable, not a road network.")
    groups = ([name for name in names if re.fullmatch(main, plain_name(names[name]), re.I)] for main in _MAIN_FILES)
    candidates = next(filter(None, groups), [])
    if not candidates:
        raise file_error(shown, "there is no network in it that Wayfront knows by its name. Open the file itself.")
    return chosen_file(shown, names, candidates, reading)


def chosen_file(shown: Path, names: dict[str, Path], candidates: list[str], reading: Reading) -> Path:
    # With one candidate, a layer that is chosen must be a layer inside it.
    if len(candidates) == 1 and reading.given.get("layer") not in names:
        return names[candidates[0]]
    chosen = reading.choice("layer", None, candidates)
    if chosen not in names:
        question = "it holds several networks." if chosen is None else f"it holds nothing called {quoted(chosen)}."
        raise reading.ambiguity(shown, question, "layer", candidates)
    del reading.given["layer"]
    return names[chosen]


def _portable(name: str) -> str:
    """A name that is an ordinary file's on every system, or nothing. Windows has the most rules."""
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", name).rstrip(". ")
    return re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?= *(\.|$))", r"_\1", name)


@contextmanager
def extracted(path: Path) -> Iterator[Path]:
    """A temporary folder with the archive's files. Errors from inside name the archive instead."""
    about_to_read(path)
    with scratch_folder() as temporary:
        folder = temporary / (_portable(path.stem) or "archive")
        with unreadable(path), zipfile.ZipFile(path) as archive:
            members = archive_members(archive)
            if len(members) > _MOST_FILES:
                raise file_error(path, f"it holds more than {_MOST_FILES:,} files.")
            # A member is never unpacked past the size it claims, so the claims are what to check.
            check_growth(path, min(sum(member.file_size for member in members), MAX_BYTES + 1), path.stat().st_size)
            for member in members:
                steps = [step for step in map(_portable, re.split(r"[/\\]", member.filename)) if step]
                if len(steps) > _DEEPEST:
                    raise file_error(path, f"its folders are nested more than {_DEEPEST} deep.")
                with archive.open(member) as stream:
                    copy_stream(path, stream, folder.joinpath(*steps or ["_"]))
        try:
            with recording_reads(lambda file: None, inside=folder):
                yield folder
        except WayfrontError as error:
            error.args = (str(error).replace(str(folder), str(path)),)
            raise
