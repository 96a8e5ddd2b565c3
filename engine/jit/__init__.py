"""Compiled kernels: no GIL, no allocation, a safe disk cache, and compiling in helper processes.

Only `compiler/` imports Numba, and only a kernel that is not on disk imports that.
"""

from .helpers import helper_processes, helpers_in_use
from .instructions import bit_length, int64, nanoseconds, pick, prefetch, uint32, uint64
from .kernels import Kernel, kernel
from .parts import compiled_methods, inherit, inlined, subroutine
from .store import nothing_stored, version_folder

__all__ = [
    "Kernel", "bit_length", "compiled_methods", "helper_processes", "helpers_in_use", "inherit", "inlined", "int64",
    "kernel", "nanoseconds", "nothing_stored", "pick", "prefetch", "subroutine", "uint32", "uint64", "version_folder",
]  # fmt: skip
