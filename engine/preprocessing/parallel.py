"""Preparing on two cores, and the clock that preparation is timed by."""

import time
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from ..jit import compile_seconds
from ..support import Batches, in_parallel

T = TypeVar("T")
THREADS = 2
_waited: ContextVar[float] = ContextVar("waited", default=0.0)


def preparation_clock() -> float:
    """Processor time along the critical path, so that neither compiling nor other programs count."""
    return time.thread_time() - compile_seconds() + _waited.get()


def count_as_preparation(seconds: float) -> None:
    _waited.set(_waited.get() + seconds)


def side_by_side(works: Sequence[Callable[[], T]]) -> list[T]:
    def timed(work: Callable[[], T]) -> Callable[[], tuple[T, float]]:
        def run() -> tuple[T, float]:
            started = preparation_clock()
            return work(), preparation_clock() - started

        return run

    results = in_parallel(list(map(timed, works)), leave_this_thread=True)
    count_as_preparation(max(seconds for _, seconds in results))
    return [result for result, _ in results]


def share_out(stage: str, count: int, work: Callable[[Batches], T]) -> list[T]:
    """Run the work on each thread, where it takes batches of `count` items until none are left."""
    return side_by_side([partial(work, Batches(stage, count, THREADS))] * THREADS)
