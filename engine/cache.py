"""The cache folder. Everything in it can be deleted and is rebuilt when next needed."""

import functools
import hashlib
import logging
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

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
    return Path(chosen).expanduser().absolute() if chosen else platformdirs.user_cache_path("wayfront", False)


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
def source_digest(package: Path = Path(__file__).parent) -> str:
    """The version of a package that cached things are keyed by: any edit to it changes this."""
    return digest(*(path.read_bytes() for path in sorted(package.rglob("*.py"))))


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
    with suppress(OSError):
        path.touch()
    return arrays


def store(key: str, arrays: Mapping[str, Array]) -> None:
    """Keep arrays for later. A cache that cannot be written costs time only, so that is just logged."""
    path = _path(key)
    try:
        with replacing(path, durable=False, make_folder=True) as [file]:
            np.savez(file, allow_pickle=False, **arrays, **{_SEAL: np.array(_seal(key, arrays))})
        _trim(path.parent)
    except (OSError, WayfrontError) as error:
        _log.warning("Could not write to the cache: %s", error)


def _path(key: str) -> Path:
    return folder() / "arrays" / f"{key}.npz"


def _seal(key: str, arrays: Mapping[str, Array]) -> str:
    names = sorted(arrays)
    return digest(key, *names, *(arrays[name] for name in names))


def _trim(directory: Path) -> None:
    """Delete the least recently used entries past the size limit, and what killed writers left."""
    total = 0
    with suppress(FileNotFoundError):  # another instance is trimming too
        for path in sorted(directory.glob("*.npz"), key=lambda path: -path.stat().st_mtime):
            total += path.stat().st_size
            if total > SIZE_LIMIT:
                path.unlink()
        for path in directory.glob("*.part"):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()
