"""Numba, set up once: no GIL, no allocation, a safe disk cache, and compiling in helper processes."""

from .clock import nanoseconds
from .instructions import pick
from .kernels import compile_seconds, compiled_methods, expanded, inlined, kernel, subroutine

__all__ = ["compile_seconds", "compiled_methods", "expanded", "inlined", "kernel", "nanoseconds", "pick", "subroutine"]
