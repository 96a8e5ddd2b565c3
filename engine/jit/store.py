"""Compiled kernels on disk.

Numba's own cache runs whatever it finds, numbers its files without a lock, and makes paths too long for Windows.
So each kernel, for each set of argument types, is one file here, with a seal that is checked before anything is loaded.
"""

import functools
import gc
import os
import pickle
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding

from ..support import cache, replacing
from ..support.fingerprint import fingerprint
from . import private
from .handles import HandleType
from .linking import parts_only_linked

_VERSIONS_KEPT = 4
_SIZE_LIMIT = 256 << 20  # of one version's folder; all kernels together take a tenth of that
_SUFFIX = ".nbc"


class Variant:
    """One kernel for one set of argument types."""

    def __init__(self, function: FunctionType, signature: tuple[Any, ...]) -> None:
        self._function = function
        self._signature = signature
        self._folder = _version_folder(cache.folder())
        classes = dict.fromkeys(named for kind in signature for named in _classes_in(kind))
        self._key = cache.digest(self._folder.name, fingerprint(function, *classes), *map(_spelled, signature))
        self._path = self._folder / f"{function.__name__}-{self._key[:12]}{_SUFFIX}"

    @property
    def storable(self) -> bool:
        return bool(private.COMPILE_RESULT and private.DUMPS) and os.access(self._folder, os.W_OK)

    @property
    def stored(self) -> bool:
        return self._fetch() is not None

    def load(self, **options: Any) -> Any:
        """The callable machine code: from disk if it is there, else compiled now and stored."""
        with private.COMPILER_LOCK or nullcontext():
            dispatcher = self._from_disk(options) or self._compiled(options)
        dispatcher.disable_compile()
        return dispatcher

    def _from_disk(self, options: dict[str, Any]) -> Any:
        if code := self._fetch():
            with suppress(Exception):  # Numba's insides have changed, so it is compiled instead
                dispatcher = numba.njit(self._function, **options)
                stored = private.COMPILE_RESULT._rebuild(dispatcher.targetctx, *pickle.loads(code))
                dispatcher.targetctx.insert_user_function(stored.entry_point, stored.fndesc, [stored.library])
                dispatcher.add_overload(stored)
                cache.mark_used(self._path)
                return dispatcher
        return None

    def _compiled(self, options: dict[str, Any]) -> Any:
        dispatcher = numba.njit(self._function, **options)
        with _without_collections(), parts_only_linked():
            dispatcher.compile(self._signature)
        with suppress(Exception):  # the folder cannot be written, or Numba's insides have changed
            self._store(dispatcher.overloads[self._signature])
        return dispatcher

    def _fetch(self) -> bytes | None:
        try:
            seal, _, code = self._path.read_bytes().partition(b"\n")
        except OSError:
            return None
        return code if seal == self._seal(code) else None

    def _store(self, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        code = private.DUMPS(compiled._reduce())
        with replacing(self._path, durable=False, make_folder=True) as [file]:
            file.write(self._seal(code) + b"\n" + code)
        cache.trim(self._folder, _SUFFIX, _SIZE_LIMIT)

    def _seal(self, code: bytes) -> bytes:
        return cache.digest(self._key, code).encode()


@contextmanager
def _without_collections() -> Iterator[None]:
    """The compiler makes millions of objects, and looking them over for cycles would take a sixth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def nothing_stored() -> bool:
    folder = _version_folder(cache.folder())
    return os.access(folder, os.W_OK) and not any(folder.glob(f"*{_SUFFIX}"))


def _classes_in(kind: Any) -> Iterator[type]:
    if isinstance(kind, HandleType):
        yield from _classes_in(kind.inner)
    elif isinstance(kind, numba.types.BaseTuple):
        yield getattr(kind, "instance_class", tuple)
        for member in kind.types:
            yield from _classes_in(member)


def _spelled(kind: Any) -> str:
    """A type in full. Numba's own name for a NamedTuple leaves out its module."""
    if isinstance(kind, HandleType):
        return f"Handle({_spelled(kind.inner)})"
    if not isinstance(kind, numba.types.BaseTuple):
        return repr(kind)
    named = getattr(kind, "instance_class", tuple)
    return f"{named.__module__}.{named.__qualname__}({', '.join(map(_spelled, kind.types))})"


@functools.cache
def _version_folder(cache_folder: Path) -> Path:
    """The folder for this way of compiling, on this kind of processor."""
    processor = [binding.get_process_triple(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):  # LLVM cannot tell everywhere
        processor.append(binding.get_host_cpu_features().flatten())
    settings = [getattr(numba.config, name, None) for name in ("CPU_NAME", "CPU_FEATURES", "BOUNDSCHECK")]
    tools = f"{sys.version} {numba.__version__} {processor} {settings}"
    folder = cache_folder / "kernels" / cache.digest(cache.source_digest("jit"), tools)[:12]
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for old in sorted(folder.parent.iterdir(), key=lambda path: -path.stat().st_mtime)[_VERSIONS_KEPT:]:
            shutil.rmtree(old, ignore_errors=True)
    return folder
