"""Numba, set up once: no GIL, no allocation, a safe disk cache, and compiling in helper processes."""

from .clock import nanoseconds
from .handles import Handle, dereference, handle_of
from .helpers import helper_processes, helpers_in_use
from .instructions import bit_length, int64, pick, prefetch, uint32, uint64
from .kernels import Kernel, compile_seconds, compiled_methods, expanded, inherit, inlined, kernel, subroutine

__all__ = [
    "Handle", "Kernel", "bit_length", "compile_seconds", "compiled_methods", "dereference", "expanded", "handle_of",
    "helper_processes", "helpers_in_use", "inherit", "inlined", "int64", "kernel", "nanoseconds", "pick", "prefetch",
    "subroutine", "uint32", "uint64",
]  # fmt: skip
