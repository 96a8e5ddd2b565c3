"""Preparing on two cores, and the clock that preparation is timed by."""

import threading
import time
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from ..jit import compile_seconds
from ..support.jobs import in_parallel, report

T = TypeVar("T")
THREADS = 2
_BATCH_SECONDS = 0.05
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


def share_out(stage: str, count: int, workers: Sequence[Callable[[int, int], bool | None]]) -> bool:
    """Have each worker, on its own thread, take batches start..stop of `count` items until none are left.

    A worker returns True to give up; the result is whether all items were done.
    """
    taking, taken, gave_up = threading.Lock(), [0], [False]

    def serve(worker: Callable[[int, int], bool | None]) -> None:
        batch = 1
        while not gave_up[0]:
            with taking:
                start, taken[0] = taken[0], taken[0] + batch
            if start >= count:
                return
            report(stage, start / count)
            started = time.perf_counter()
            if worker(start, min(start + batch, count)):
                gave_up[0] = True
            batch = batch * 2 if time.perf_counter() - started < _BATCH_SECONDS / 2 else max(batch // 2, 1)

    side_by_side([partial(serve, worker) for worker in workers])
    return not gave_up[0]
