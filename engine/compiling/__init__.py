"""Numba, set up once: no GIL, no allocation, a safe disk cache, and compiling in helper processes."""

from .clock import nanoseconds
from .instructions import int64, pick, uint32, uint64
from .kernels import compile_seconds, compiled_methods, expanded, inlined, kernel, subroutine

__all__ = [
    "compile_seconds",
    "compiled_methods",
    "expanded",
    "inlined",
    "int64",
    "kernel",
    "nanoseconds",
    "pick",
    "subroutine",
    "uint32",
    "uint64",
]
