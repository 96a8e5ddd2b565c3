"""The time of one query, measured so that it can be trusted."""

import functools
import threading
import time
from contextlib import AbstractContextManager

import numpy as np

from ..support import check_cancelled, holding
from .options import NO_OPTIONS, QueryOptions
from .planner import Planner
from .trip_ends import End

_ROUND = 3
_STEADY = 0.03
_LEAST_SECONDS = 0.005
_MOST_SECONDS = 0.4
_one_at_a_time = threading.Lock()


def undisturbed() -> AbstractContextManager[None]:
    """Handle while timing, and by work that would spoil a timing."""
    return holding(_one_at_a_time)


@functools.cache
def _has_fine_thread_clock() -> bool:
    """Windows and some sandboxes count a thread's time in ticks of many milliseconds."""
    return len({time.thread_time() for _ in range(20)}) > 10


def steady_seconds(planner: Planner, source: End, target: End, options: QueryOptions = NO_OPTIONS) -> float:
    """The median of unrecorded runs, repeated until more of them move it by under 3%.

    Repeating leaves the processor's caches warm, for every algorithm alike.
    """

    def run() -> float:
        started = time.thread_time()
        seconds = planner.answer(source, target, options).stats.seconds
        # A search that took longer than this thread had the processor was waiting for another program.
        return min(seconds, time.thread_time() - started) if _has_fine_thread_clock() else seconds

    first = run()  # also compiles, if need be
    if first > _MOST_SECONDS:
        return first
    samples: list[float] = []
    previous = first
    with undisturbed():
        started = time.perf_counter()
        while True:
            for _ in range(_ROUND):
                check_cancelled()
                samples.append(run())
            median, spent = float(np.median(samples)), time.perf_counter() - started
            if spent > _MOST_SECONDS or (spent > _LEAST_SECONDS and abs(median - previous) <= _STEADY * median):
                return median
            previous = median
