"""Compiled kernels on disk.

Each kernel, for each set of argument types, is one file, with a seal that is checked before anything is loaded.
"""

import functools
import os
import sys
from contextlib import suppress
from pathlib import Path
from types import FunctionType

from ..support import WayfrontError, cache
from ..support.cache_cleaning import KERNELS, remove_old_kernels, trim
from ..support.cache_folders import CacheFolder, cache_folders, writable_folder
from ..support.fingerprint import fingerprint
from .arguments import Signature, classes_in
from .machine import Code, llvm, processor

_VERSIONS_KEPT = 4
_SIZE_LIMIT = 64 << 20  # of one version's folder, which is many times what all kernels take
_SUFFIX = ".o"


class Variant:
    """One kernel for one set of argument types."""

    def __init__(self, function: FunctionType, signature: Signature) -> None:
        self._function, self._signature = function, signature
        source = fingerprint(function, *dict.fromkeys(classes_in(signature)))
        self._key = cache.digest(_version(), source, repr(signature))
        self._name = f"{KERNELS}/{_version()}/{function.__name__}-{self._key[:12]}{_SUFFIX}"

    def fetch(self) -> Code | None:
        version_folder()  # which notes that this version is in use
        for folder in cache_folders():
            with suppress(OSError), folder.open(self._name) as file:
                seal, _, contents = file.read().partition(b"\n")
                if seal == self._seal(contents):
                    folder.mark_used(self._name)
                    result, _, object_file = contents.partition(b"\n")
                    return Code(self._symbol, result.decode(), object_file)
        return None

    def compile(self) -> Code:
        """In this process. It is stored too, if the folder can be written."""
        from .compiler import compile_kernel

        code = compile_kernel(self._function, self._signature, self._symbol)
        contents = code.result.encode() + b"\n" + code.object_file
        if folder := writable_folder():
            with suppress(OSError, WayfrontError):
                with folder.writing(self._name) as file:
                    file.write(self._seal(contents) + b"\n" + contents)
                trim((folder.path / self._name).parent, _SIZE_LIMIT)
        return code

    @property
    def _symbol(self) -> str:
        return f"{self._function.__name__}_{self._key}"

    def _seal(self, contents: bytes) -> bytes:
        return cache.digest(self._key, contents).encode()


def nothing_stored() -> bool:
    """A guess that is quick, since it does not ask LLVM which folder is this processor's."""
    return not any(any((folder.path / KERNELS).glob(f"*/*{_SUFFIX}")) for folder in cache_folders())


def version_folder() -> Path | None:
    """Return the folder that new kernels are written to, or None if there is no cache that can be written."""
    folder = writable_folder()
    return _version_folder(folder) if folder else None


@functools.cache
def _version() -> str:
    """Name this way of compiling, on this kind of processor."""
    tools = f"{sys.version} {llvm().llvm_version_info} {processor()} {os.environ.get('NUMBA_BOUNDSCHECK')}"
    return cache.digest(cache.source_digest("jit"), tools)[:12]


@functools.cache
def _version_folder(folder: CacheFolder) -> Path | None:
    name = f"{KERNELS}/{_version()}"
    try:
        folder.make_folder(Path(name))
    except OSError:
        return None
    folder.mark_used(name)
    remove_old_kernels(folder.path / KERNELS, _VERSIONS_KEPT)
    return folder.path / name
