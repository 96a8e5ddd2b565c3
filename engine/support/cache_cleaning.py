"""Deleting from the cache. A file goes only if its contents show that Wayfront made it, and no link is followed."""

import re
import stat
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from os import stat_result
from pathlib import Path

ARRAYS, KERNELS = "arrays", "kernels"
SEAL = "seal"
_DRAFT = re.compile(r"\.[0-9a-f]{16}\.part")  # as `replacing` names them
_ABANDONED_SECONDS = 3600
_SEAL_AS_ARRAY = re.compile(rb"\x93NUMPY.*'<U32'.*\n([0-9a-f]\0\0\0){32}", re.DOTALL)


def trim(folder: Path, size_limit: int) -> None:
    """Delete the least recently used entries past the size limit, and the drafts that killed writers left."""
    total = 0
    for path, status in _newest_first(folder, stat.S_ISREG):
        with suppress(OSError):  # Windows keeps a file that another instance is reading
            if _DRAFT.fullmatch(path.name):
                if time.time() - status.st_mtime > _ABANDONED_SECONDS:
                    path.unlink()
            elif (total := total + status.st_size) > size_limit and _is_entry(path):
                path.unlink()


def remove_old_kernels(kernels: Path, versions_kept: int) -> None:
    """Keep the most recently used of the folders that each hold the kernels for one way of compiling."""
    folders = [path for path, _ in _newest_first(kernels, stat.S_ISDIR) if re.fullmatch("[0-9a-f]{12}", path.name)]
    for folder in folders[versions_kept:]:
        _remove_entries(folder)


def remove_earlier_cache(parent: Path) -> None:
    """Releases up to 0.2.0 had no folder of their own, and left networks where other users could often read them."""
    remove_old_kernels(parent / KERNELS, 0)
    _remove_entries(parent / ARRAYS)


def _remove_entries(folder: Path) -> None:
    """The folder goes too, if it held entries and nothing else."""
    files = [path for path, _ in _newest_first(folder, stat.S_ISREG)]
    if entries := list(filter(_is_entry, files)):
        marks = [path for path in files if re.fullmatch("warm-[0-9a-f]{12}", path.name)]  # of a finished warm-up
        with suppress(OSError):
            for path in entries + [mark for mark in marks if not mark.stat().st_size]:
                path.unlink()
            folder.rmdir()


def _is_entry(path: Path) -> bool:
    """Tell whether a file has both the name and the seal of a kernel, or of stored arrays."""
    with suppress(Exception):  # a file that is no archive fails in many ways
        if name := re.fullmatch(r"(\w+)-([0-9a-f]{12})\.o", path.name):
            with path.open("rb") as file:  # its symbol is the function's name and the key, as its own name is
                is_sealed = re.fullmatch(rb"[0-9a-f]{32}\n", file.read(33))
                return bool(is_sealed) and f"{name[1]}_{name[2]}".encode() in file.read()
        if re.fullmatch(r"[a-z]+-[0-9a-f]{32}\.npz", path.name):
            with zipfile.ZipFile(path) as archive, archive.open(f"{SEAL}.npy") as seal:
                return bool(_SEAL_AS_ARRAY.fullmatch(seal.read(1000)))
    return False


def _newest_first(folder: Path, is_kind: Callable[[int], bool]) -> list[tuple[Path, stat_result]]:
    found = []
    with suppress(OSError):
        for path in [] if folder.is_symlink() else folder.iterdir():
            with suppress(OSError):  # another instance is trimming too
                if is_kind((status := path.lstat()).st_mode):
                    found.append((path, status))
    return sorted(found, key=lambda each: -each[1].st_mtime)
