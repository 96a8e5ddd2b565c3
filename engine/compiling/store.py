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
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps

from .. import cache
from ..errors import WayfrontError
from ..writing import replacing
from .held import HeldType
from .parts import parts_only_linked

_VERSIONS_KEPT = 4


class Variant:
    """One kernel for one set of argument types."""

    def __init__(self, function: FunctionType, signature: tuple[Any, ...]) -> None:
        self._function = function
        self._signature = signature
        self._folder = _version_folder(cache.folder())
        sources = cache.source_digest(Path(function.__code__.co_filename).parent)
        name = f"{function.__module__}.{function.__qualname__}"
        self._key = cache.digest(self._folder.name, sources, name, *map(_spelled, signature))
        self._path = self._folder / f"{function.__name__}-{self._key[:12]}.nbc"

    @property
    def storable(self) -> bool:
        return os.access(self._folder, os.W_OK)

    @property
    def stored(self) -> bool:
        return self._fetch() is not None

    def load(self, **options: Any) -> Any:
        """The callable machine code: from disk if it is there, else compiled now and stored."""
        dispatcher = numba.njit(self._function, **options)
        with global_compiler_lock:
            if code := self._fetch():
                # These parts of Numba are not public. If they ever change, that costs only time.
                with suppress(Exception):
                    stored = CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(code))
                    dispatcher.targetctx.insert_user_function(stored.entry_point, stored.fndesc, [stored.library])
                    dispatcher.add_overload(stored)
            if self._signature not in dispatcher.overloads:
                with _without_collections(), parts_only_linked():
                    dispatcher.compile(self._signature)
                self._store(dispatcher.overloads[self._signature])
        dispatcher.disable_compile()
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
        with suppress(WayfrontError, AttributeError):
            code = dumps(compiled._reduce())
            with replacing(self._path, durable=False, make_folder=True) as [file]:
                file.write(self._seal(code) + b"\n" + code)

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
    return os.access(folder, os.W_OK) and not any(folder.glob("*.nbc"))


def _spelled(kind: Any) -> str:
    """A type in full. Numba's own name for a NamedTuple leaves out its module."""
    if isinstance(kind, HeldType):
        return f"Held({_spelled(kind.inner)})"
    if not isinstance(kind, numba.types.BaseTuple):
        return repr(kind)
    named = getattr(kind, "instance_class", tuple)
    return f"{named.__module__}.{named.__qualname__}({', '.join(map(_spelled, kind.types))})"


@functools.cache
def _version_folder(cache_folder: Path) -> Path:
    """The folder for this engine on this kind of processor.

    A kernel holds the code of all that it calls, so all the engine's sources make the name.
    """
    processor = [binding.get_process_triple(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):  # LLVM cannot tell everywhere
        processor.append(binding.get_host_cpu_features().flatten())
    settings = [getattr(numba.config, name) for name in ("CPU_NAME", "CPU_FEATURES", "BOUNDSCHECK")]
    tools = f"{sys.version} {numba.__version__} {processor} {settings}"
    folder = cache_folder / "kernels" / cache.digest(cache.source_digest(), tools)[:12]
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for old in sorted(folder.parent.iterdir(), key=lambda path: -path.stat().st_mtime)[_VERSIONS_KEPT:]:
            shutil.rmtree(old, ignore_errors=True)
    return folder
