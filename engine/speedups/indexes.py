"""Building an index once, on two cores where that helps, and finding it again."""

import threading
import time
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

import numpy as np

from .. import cache
from ..arrays import Array
from ..compiling import compile_seconds
from ..network.graph import Adjacency, Graph
from ..search.method import Preparation
from ..workers import holding, in_parallel, report

T = TypeVar("T")
Index = dict[str, Array]
THREADS = 2
_SECONDS = "seconds"
_BATCH_SECONDS = 0.05
_building: dict[str, threading.Lock] = {}
_waited: ContextVar[float] = ContextVar("waited", default=0.0)


def _clock() -> float:
    """Processor time along the critical path, so that neither compiling nor other programs count."""
    return time.thread_time() - compile_seconds() + _waited.get()


def count_as_preparation(seconds: float) -> None:
    _waited.set(_waited.get() + seconds)


def prepared(name: str, graph: Graph, build: Callable[[Graph], Index], use_cache: bool) -> tuple[Index, Preparation]:
    """`name` must tell apart all that the index depends on, besides the graph."""
    key = f"index-{cache.digest(name, graph.digest, cache.source_digest())}" if use_cache else ""
    # Routers that share an index wait for whichever builds it.
    with holding(_building.setdefault(key, threading.Lock()) if key else threading.Lock()):
        index = cache.fetch(key) if key else None
        cached = index is not None
        if index is None:
            started = _clock()
            index = build(graph)
            index[_SECONDS] = np.array(_clock() - started)
            if key:
                cache.store(key, index)
    seconds = float(index.pop(_SECONDS))
    return index, Preparation(seconds, sum(array.nbytes for array in index.values()), cached)


def side_by_side(works: Sequence[Callable[[], T]]) -> list[T]:
    def timed(work: Callable[[], T]) -> Callable[[], tuple[T, float]]:
        def run() -> tuple[T, float]:
            started = _clock()
            return work(), _clock() - started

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


def packed(name: str, arcs: Adjacency) -> Index:
    return {f"{name}_{field}": array for field, array in arcs._asdict().items()}


def unpacked(name: str, index: Index) -> Adjacency:
    return Adjacency(*(index[f"{name}_{field}"] for field in Adjacency._fields))
