"""Many trips at once, in a few kernel calls. Trips are rows of the algorithm's own node numbers."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..search.runs import run_loading, run_paths, run_trips
from ..search.trace import NullRecorder
from ..support import Batches, in_parallel, report
from ..support.arrays import Array, MetricArray
from .workspaces import Workspaces

_PATHS_AT_ONCE, _PATH_ROOM = 100, 100_000
_UNRECORDED = NullRecorder()


class Loads(NamedTuple):
    volumes: Array  # by trip
    usage: Array  # by arc; the volumes are added to it


def costs_of(
    workspaces: Workspaces[Any], trips: Array, values: MetricArray, workers: int, loads: Loads | None
) -> MetricArray:
    """`values` is as for `run_trips`."""
    usages = [np.zeros_like(loads.usage) if loads else np.empty(0) for _ in range(max(min(workers, len(trips)), 1))]
    costs, batches = np.empty(len(trips)), Batches("Routing", len(trips), len(usages))

    def work(usage: Array) -> None:
        workspace = workspaces.borrow()
        for part in batches:
            if loads:
                workspace.run(run_loading, trips[part], values, costs[part], loads.volumes[part], usage)
            else:
                workspace.run(run_trips, _UNRECORDED, trips[part], values, costs[part])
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
