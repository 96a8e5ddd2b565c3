"""Routing a file of trips on all cores, in bounded memory and in input order."""

import os
import threading
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..formats.tables.writing import as_cell_text, id_cells, write_csv
from ..network.tables import MODES
from ..routing.batches import Loads
from ..routing.options import QueryOptions
from ..routing.planner import Planner
from ..support import CancelledError, Departure, WayfrontError, check_cancelled, in_parallel, replacing, report
from ..support.arrays import Array
from .trip_files import Batch, TripFile

_CORES = os.cpu_count() or 1


def _date_of(options: QueryOptions) -> str:
    return "" if options.depart is None else str(Departure.of(options.depart).date)


class TripRun:
    """Iterate over `rows` to do the work; `counts` and `usage` fill in on the way."""

    def __init__(self, planner: Planner, file: TripFile, *, with_usage: bool = False) -> None:
        """The router must be for the file's `network`."""
        self._planner, self._network, self._file = planner, file.network.data, file
        added = ["arrival", "cost", "status"] if file.has_journeys else ["cost", "status"]
        self.header = [*map(as_cell_text, file.header), *added]
        self.counts: Counter[str] = Counter()
        self.first_problem = ""
        self.notes = dict.fromkeys(file.warnings)  # in order, and each once
        self.usage = np.zeros(len(self._network.tails)) if with_usage else None

    def rows(self) -> Iterator[list[object]]:
        width = len(self._file.header)
        for batch in self._file.batches():
            report(f"Routing, {self.counts.total():,} trips so far")
            arrivals = [""] * len(batch.options)
            costs = self._journeys(batch, arrivals) if batch.options else self._costs(batch)
            routed, bad = int(np.isfinite(costs).sum()), len(batch.problems)
            self.counts.update({"routed": routed, "no route": len(costs) - routed - bad, "bad rows": bad})
            for place, (cells, cost) in enumerate(zip(batch.cells, costs.tolist(), strict=True)):
                arrival = arrivals[place : place + 1]
                if place in batch.problems:
                    problem = f"line {batch.lines[place]}: {batch.problems[place]}"
                    self.first_problem = self.first_problem or f"{self._file.path}, {problem}"
                    yield [*map(as_cell_text, [*cells, *[""] * width][:width]), *arrival, "", problem]
                elif cost == np.inf:
                    yield [*map(as_cell_text, cells), *arrival, "", "no route"]
                else:
                    yield [*map(as_cell_text, cells), *arrival, int(cost) if cost.is_integer() else cost, "ok"]

    def _costs(self, batch: Batch) -> Array:
        good = batch.ends[:, 0] >= 0
        costs = np.full(len(good), np.nan)
        loads = None if self.usage is None else Loads(batch.volumes[good], self.usage)
        sources, targets = batch.ends[good].T
        costs[good] = self._planner.costs(sources, targets, _CORES, loads)
        return costs

    def _journeys(self, batch: Batch, arrivals: list[str]) -> Array:
        costs, ids, adding = np.full(len(batch.ends), np.nan), self._network.index.ids, threading.Lock()
        # Alike ones together, since each day and each rule has a search of its own to set up.
        good = np.flatnonzero(batch.ends[:, 0] >= 0).tolist()
        waiting = iter(sorted(good, key=lambda row: (_date_of(batch.options[row]), batch.options[row].modes or "")))

        def work() -> None:
            for row in waiting:
                check_cancelled()
                try:
                    route = self._planner.answer(ids[batch.ends[row, 0]], ids[batch.ends[row, 1]], batch.options[row])
                except CancelledError:
                    raise
                except WayfrontError as error:
                    batch.problems[row] = str(error)
                    continue
                costs[row], arrivals[row] = route.cost, route.arrival or ""
                with adding:
                    self.notes |= dict.fromkeys(route.notes)
                    if self.usage is not None:
                        np.add.at(self.usage, route.arcs, batch.volumes[row])

        in_parallel([work] * _CORES)
        return costs

    def write(self, path: Path) -> None:
        with replacing(path) as [file]:
            write_csv(file, self.header, self.rows(), quietly=True)

    def write_usage(self, path: Path) -> None:
        assert self.usage is not None
        arcs, network = np.flatnonzero(self.usage), self._network
        ends = (id_cells(network.index.ids[nodes[arcs]]) for nodes in (network.tails, network.heads))
        columns = {"arc": arcs.tolist(), "from": next(ends), "to": next(ends), "trips": self.usage[arcs].tolist()}
        if network.modes is not None:
            columns["mode"] = np.array(list(MODES))[network.modes[arcs]].tolist()
        with replacing(path) as [file]:
            write_csv(file, list(columns), zip(*columns.values(), strict=True))

    def summary(self) -> str:
        counts = ", ".join(f"{self.counts[name]:,} {name}" for name in ("routed", "no route", "bad rows"))
        return f"Trips: {counts}." + (f" The first bad row: {self.first_problem}" if self.first_problem else "")
