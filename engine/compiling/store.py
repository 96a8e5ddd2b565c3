"""Compiled kernels on disk."""

import functools
import os
import shutil
import sys
import threading
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock

from .. import cache

_VERSIONS_KEPT = 4
_configuring = threading.Lock()


class Variant:
    """One kernel for one set of argument types.

    Each variant has a folder of its own. Numba numbers the variants in a shared one without a lock,
    so two processes could file their code under each other's types.
    """

    def __init__(self, function: FunctionType, signature: tuple[Any, ...]) -> None:
        self._function = function
        self._signature = signature
        source = Path(function.__code__.co_filename)
        # Numba rejects its files when the source's date changes, so the date is part of the name.
        stamp = f"{source} {source.stat().st_mtime} {cache.source_digest(source.parent)}"
        root = _version_folder(cache.folder())
        name = f"{function.__name__}-{cache.digest(stamp, repr(signature))[:12]}"
        self._folder = root / name if root else None

    @property
    def storable(self) -> bool:
        return self._folder is not None

    @property
    def stored(self) -> bool:
        return self._folder is not None and any(self._folder.glob("*/*.nbc"))

    def load(self, **options: Any) -> Any:
        """The callable machine code: from disk if it is there, else compiled now and stored."""
        for _ in range(2 if self._folder else 0):
            try:
                return self._compile(self._folder, options)
            except numba.core.errors.NumbaError:
                raise
            except Exception:  # a damaged file, which the second try replaces, or a full disk
                assert self._folder
                shutil.rmtree(self._folder, ignore_errors=True)
        return self._compile(None, options)

    def _compile(self, folder: Path | None, options: dict[str, Any]) -> Any:
        dispatcher = numba.njit(self._function, **options)
        if folder:
            # The setting is global, and the program that imports us may have its own.
            with _configuring:
                theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
                try:
                    dispatcher.enable_caching()
                finally:
                    numba.config.CACHE_DIR = theirs
            with suppress(Exception), global_compiler_lock:
                # The usual way to load first imports all of Numba's compiler, which takes half a second.
                # If this short cut ever stops working, `compile` below still loads the usual way.
                stored = dispatcher._cache._load_overload(self._signature, dispatcher.targetctx)
                dispatcher.targetctx.insert_user_function(stored.entry_point, stored.fndesc, [stored.library])
                dispatcher.add_overload(stored)
        dispatcher.compile(self._signature)
        dispatcher.disable_compile()
        return dispatcher


def nothing_stored() -> bool:
    folder = _version_folder(cache.folder())
    return folder is not None and not any(folder.iterdir())


@functools.cache
def _version_folder(cache_folder: Path) -> Path | None:
    """The folder for this engine on this machine, or None if it cannot be written.

    Numba misses edits to the files a kernel calls into, so all the engine's sources make the name.
    """
    tools = f"{sys.version} {numba.__version__} {binding.get_host_cpu_name()}"
    folder = cache_folder / "kernels" / cache.digest(cache.source_digest(), tools)[:12]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
    except OSError:
        return None
    with suppress(OSError):
        for old in sorted(folder.parent.iterdir(), key=lambda path: -path.stat().st_mtime)[_VERSIONS_KEPT:]:
            shutil.rmtree(old)
    return folder if os.access(folder, os.W_OK) else None
