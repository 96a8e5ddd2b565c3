"""Processor instructions that Python has no word for. These say what each does; the compiler has the real ones."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

# Casts, which are still ints to a type checker. One width for all callers spares compiling a function once for each.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
uint32: Callable[[Any], int] = np.uint32  # type: ignore[assignment]
uint64: Callable[[Any], int] = np.uint64  # type: ignore[assignment]


def pick(condition: bool, if_true: T, if_false: T) -> T:
    """Without a branch, for conditions that are as good as random."""
    return if_true if condition else if_false


def prefetch(array: Any, index: int) -> None:
    """Start fetching an element that will be needed soon. The index may be past the end."""


def bit_length(number: int) -> int:
    """For numbers from 0."""
    return int(number).bit_length()


def nanoseconds() -> int:
    """Timing inside a kernel leaves out the call and the wait for the GIL, which can outlast a fast query."""
    return time.perf_counter_ns()
