"""Arrays in the cache, and the digests that they are keyed by. All can be deleted, and are rebuilt when needed."""

import functools
import hashlib
import logging
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import Array
from .cache_cleaning import ARRAYS, SEAL, trim
from .cache_folders import cache_folders, location, writable_folder
from .errors import WayfrontError

SIZE_LIMIT = 2 << 30
_log = logging.getLogger("wayfront")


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
    for folder in cache_folders():
        with suppress(Exception):  # a damaged archive fails in many ways, and all mean "rebuild"
            with folder.open(_name(key)) as file, np.load(file, allow_pickle=False) as archive:
                arrays = {name: archive[name] for name in archive.files}
            if str(arrays.pop(SEAL)) == _seal(key, arrays):
                folder.mark_used(_name(key))
                return arrays
    return None


def store(key: str, arrays: Mapping[str, Array]) -> None:
    """Keep arrays under a key of the form `kind-digest`. A cache that cannot be written costs only time."""
    if sum(array.nbytes for array in arrays.values()) > SIZE_LIMIT:
        return  # it would only push out everything else, and then itself
    if (folder := writable_folder()) is None:
        _log.warning("Could not write to the cache in %s.", location() or "the home folder")
        return
    sealed: dict[str, Any] = {**arrays, SEAL: np.array(_seal(key, arrays))}
    try:
        with folder.writing(_name(key)) as file:
            np.savez(file, **sealed)
        trim(folder.path / ARRAYS, SIZE_LIMIT)
    except (OSError, WayfrontError) as error:
        _log.warning("Could not write to the cache: %s", error)


def _name(key: str) -> str:
    return f"{ARRAYS}/{key}.npz"


def _seal(key: str, arrays: Mapping[str, Array]) -> str:
    names = sorted(arrays)
    return digest(key, *names, *(arrays[name] for name in names))
