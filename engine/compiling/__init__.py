"""Numba, set up once: no GIL, no allocation, a safe disk cache, and compiling in helper processes."""

from .clock import nanoseconds
from .held import Held, opened
from .instructions import bit_length, int64, pick, prefetch, uint32, uint64
from .kernels import compile_seconds, compiled_methods, expanded, inherit, inlined, kernel, subroutine

__all__ = [
    "Held",
    "bit_length",
    "compile_seconds",
    "compiled_methods",
    "expanded",
    "inherit",
    "inlined",
    "int64",
    "kernel",
    "nanoseconds",
    "opened",
    "pick",
    "prefetch",
    "subroutine",
    "uint32",
    "uint64",
]
