"""The cache folder. Everything in it can be deleted and is rebuilt when next needed."""

import functools
import hashlib
import logging
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from .arrays import Array
from .errors import WayfrontError
from .writing import replacing

SIZE_LIMIT = 2 << 30
_ABANDONED_SECONDS = 3600
_SEAL = "seal"
_log = logging.getLogger("wayfront")


def folder() -> Path:
    chosen = os.environ.get("WAYFRONT_CACHE")
    try:
        return Path(chosen).expanduser().absolute() if chosen else platformdirs.user_cache_path("wayfront", False)
    except (RuntimeError, OSError):  # no home, or no working folder; nothing can be written here either
        return Path(os.devnull)


def digest(*parts: str | bytes | Array) -> str:
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            hasher.update(f"{part.dtype.str}{part.shape}".encode())
            hasher.update(np.ascontiguousarray(part).data)
        else:
            data = part.encode(errors="surrogatepass") if isinstance(part, str) else part
            hasher.update(f"{len(data)}:".encode() + data)
    return hasher.hexdigest()[:32]


@functools.cache
def source_digest(*packages: str) -> str:
    """Any edit to these packages of the engine changes it."""
    engine = Path(__file__).parents[1]
    return digest(*(path.read_bytes() for name in packages for path in sorted((engine / name).rglob("*.py"))))


def fetch(key: str) -> dict[str, Array] | None:
    """The arrays stored under a key, or None if they are absent or not exactly what was stored."""
    path = _path(key)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in archive.files}
        intact = str(arrays.pop(_SEAL)) == _seal(key, arrays)
    except Exception:  # a damaged archive fails in many ways, and all mean "rebuild"
        return None
    if not intact:
        return None
    mark_used(path)
    return arrays


def store(key: str, arrays: Mapping[str, Array]) -> None:
    """Keep arrays for later. A cache that cannot be written costs time only, so that is just logged."""
    if sum(array.nbytes for array in arrays.values()) > SIZE_LIMIT:
        return  # it would only push out everything else, and then itself
    path = _path(key)
    sealed: dict[str, Any] = {**arrays, _SEAL: np.array(_seal(key, arrays))}
    try:
        with replacing(path, durable=False, make_folder=True) as [file]:
            np.savez(file, **sealed)
        trim(path.parent, path.suffix, SIZE_LIMIT)
    except (OSError, WayfrontError) as error:
        _log.warning("Could not write to the cache: %s", error)


def _path(key: str) -> Path:
    return folder() / "arrays" / f"{key}.npz"


def _seal(key: str, arrays: Mapping[str, Array]) -> str:
    names = sorted(arrays)
    return digest(key, *names, *(arrays[name] for name in names))


def mark_used(path: Path) -> None:
    with suppress(OSError):
        os.utime(path)


def trim(directory: Path, suffix: str, size_limit: int) -> None:
    """Delete the least recently used entries past the size limit, and what killed writers left."""
    total, entries = 0, []
    for path in directory.iterdir():
        with suppress(OSError):  # another instance is trimming too
            entries.append((path.stat(), path))
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        is_entry = path.suffix == suffix
        total += status.st_size if is_entry else 0
        abandoned = path.suffix == ".part" and time.time() - status.st_mtime > _ABANDONED_SECONDS
        if abandoned or (is_entry and total > size_limit):
            with suppress(OSError):  # Windows keeps a file that another instance is reading
                path.unlink()
