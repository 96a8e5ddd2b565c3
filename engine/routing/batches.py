"""Many trips at once, in a few kernel calls. Trips are rows of the algorithm's own node numbers."""

import threading
import time
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..search.runs import run_loading, run_paths, run_trips
from ..search.trace import NullRecorder
from ..support.arrays import Array, MetricArray
from ..support.jobs import in_parallel, report
from .workspaces import Workspaces

_BATCH_SECONDS = 0.05  # how long a kernel runs between reports of progress
_PATHS_AT_ONCE, _PATH_ROOM = 100, 100_000


class Loads(NamedTuple):
    volumes: Array  # by trip
    usage: Array  # by arc; the volumes are added to it


def costs_of(
    workspaces: Workspaces[Any], trips: Array, values: MetricArray, workers: int, loads: Loads | None
) -> Array:
    """`values` is as for `run_trips`. Threads take batches as they go, so that none is left with the slow trips."""
    costs, untaken, taking = np.empty(len(trips)), [0], threading.Lock()
    usages = [np.zeros_like(loads.usage) if loads else np.empty(0) for _ in range(max(min(workers, len(trips)), 1))]

    def work(usage: Array) -> None:
        batch, workspace = 1, workspaces.borrow()
        while True:
            with taking:
                start = untaken[0]
                untaken[0] += max(min(batch, (len(trips) - start) // len(usages)), 1)
                part = slice(start, untaken[0])
            if start >= len(trips):
                break
            report("Routing", start / len(trips))
            started = time.perf_counter()
            if loads:
                workspace.run(run_loading, trips[part], values, costs[part], loads.volumes[part], usage)
            else:
                workspace.run(run_trips, NullRecorder(), trips[part], values, costs[part])
            batch *= 4 if time.perf_counter() - started < _BATCH_SECONDS / 4 and batch < len(trips) else 1
        workspaces.give_back(workspace)

    in_parallel([partial(work, usage) for usage in usages])
    if loads:
        loads.usage[:] += sum(usages)
    return costs


def arcs_of(workspaces: Workspaces[Any], trips: Array) -> Iterator[tuple[Array, Array, Array]]:
    """For a batch at a time: the integer costs, all the arcs, and where each trip's begin, with the last one's end."""
    workspace, first = workspaces.borrow(), 0
    arcs = np.empty(len(workspace.output.path) + _PATH_ROOM, np.uint32)
    costs, ends = np.zeros((2, _PATHS_AT_ONCE + 1), np.int64)
    while first < len(trips):
        report("Routing", first / len(trips))
        done = workspace.run(run_paths, trips[first : first + _PATHS_AT_ONCE], costs, arcs, ends[1:])
        yield costs[:done], arcs[: ends[done]], ends[: done + 1]
        first += done
    workspaces.give_back(workspace)
