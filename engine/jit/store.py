"""Compiled kernels on disk.

Each kernel, for each set of argument types, is one file, with a seal that is checked before anything is loaded.
"""

import functools
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from types import FunctionType

from ..support import WayfrontError, cache, replacing
from ..support.fingerprint import fingerprint
from .arguments import Signature, classes_in
from .machine import Code, llvm, processor

_VERSIONS_KEPT = 4
_SIZE_LIMIT = 64 << 20  # of one version's folder, which is many times what all kernels take
_SUFFIX = ".o"


class Variant:
    """One kernel for one set of argument types."""

    def __init__(self, function: FunctionType, signature: Signature) -> None:
        self._function, self._signature, self._folder = function, signature, version_folder()
        source = fingerprint(function, *dict.fromkeys(classes_in(signature)))
        self._key = cache.digest(self._folder.name, source, repr(signature))
        self._path = self._folder / f"{function.__name__}-{self._key[:12]}{_SUFFIX}"

    def fetch(self) -> Code | None:
        try:
            seal, _, contents = self._path.read_bytes().partition(b"\n")
        except OSError:
            return None
        if seal != self._seal(contents):
            return None
        cache.mark_used(self._path)
        result, _, object_file = contents.partition(b"\n")
        return Code(self._symbol, result.decode(), object_file)

    def compile(self) -> Code:
        """In this process. It is stored too, if the folder can be written."""
        from .compiler import compile_kernel

        code = compile_kernel(self._function, self._signature, self._symbol)
        contents = code.result.encode() + b"\n" + code.object_file
        with suppress(OSError, WayfrontError):
            with replacing(self._path, durable=False, make_folder=True) as [file]:
                file.write(self._seal(contents) + b"\n" + contents)
            cache.trim(self._folder, _SUFFIX, _SIZE_LIMIT)
        return code

    @property
    def _symbol(self) -> str:
        return f"{self._function.__name__}_{self._key}"

    def _seal(self, contents: bytes) -> bytes:
        return cache.digest(self._key, contents).encode()


def nothing_stored() -> bool:
    """A guess that is quick, since it does not ask LLVM which folder is this processor's."""
    return not any((cache.folder() / "kernels").glob(f"*/*{_SUFFIX}"))


def version_folder() -> Path:
    """The folder for this way of compiling, on this kind of processor."""
    return _version_folder(cache.folder())


@functools.cache
def _version_folder(cache_folder: Path) -> Path:
    tools = f"{sys.version} {llvm().llvm_version_info} {processor()} {os.environ.get('NUMBA_BOUNDSCHECK')}"
    folder = cache_folder / "kernels" / cache.digest(cache.source_digest("jit"), tools)[:12]
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for old in sorted(folder.parent.iterdir(), key=lambda path: -path.stat().st_mtime)[_VERSIONS_KEPT:]:
            shutil.rmtree(old, ignore_errors=True)
    return folder
