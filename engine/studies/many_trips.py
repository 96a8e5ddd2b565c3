"""Routing a file of trips on all cores, in bounded memory and in input order."""

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..export.tables import as_cell_text, id_cells, write_csv
from ..network.builder import Contents
from ..router import Router, costs_between
from ..workers import report
from ..writing import replacing
from .trip_files import TripFile


class TripRun:
    """Iterate over `rows` to do the work; `counts` and `usage` fill in on the way."""

    def __init__(self, router: Router, network: Contents, path: Path, *, with_usage: bool = False) -> None:
        self._router, self._network, self._file = router, network, TripFile(path, network)
        self.header = [*map(as_cell_text, self._file.header), "cost", "status"]
        self.counts: Counter[str] = Counter()
        self.first_problem = ""
        self.usage = np.zeros(len(network.tails)) if with_usage else None

    def rows(self) -> Iterator[list[object]]:
        width = len(self._file.header)
        for batch in self._file.batches():
            report(f"Routing, {self.counts.total():,} trips so far")
            good = batch.ends[:, 0] >= 0
            costs, loads = np.full(len(good), np.nan), None if self.usage is None else (batch.volumes[good], self.usage)
            sources, targets = batch.ends[good].T
            costs[good] = costs_between(self._router, sources, targets, os.cpu_count() or 1, loads)
            routed = int(np.isfinite(costs).sum())
            self.counts.update(
                {"routed": routed, "no route": int(good.sum()) - routed, "bad rows": len(batch.problems)}
            )
            for place, (cells, cost) in enumerate(zip(batch.cells, costs.tolist(), strict=True)):
                if place in batch.problems:
                    problem = f"line {batch.lines[place]}: {batch.problems[place]}"
                    self.first_problem = self.first_problem or f"{self._file.path}, {problem}"
                    yield [*map(as_cell_text, [*cells, *[""] * width][:width]), "", problem]
                elif cost == np.inf:
                    yield [*map(as_cell_text, cells), "", "no route"]
                else:
                    yield [*map(as_cell_text, cells), int(cost) if cost.is_integer() else cost, "ok"]

    def write(self, path: Path) -> None:
        with replacing(path) as [file]:
            write_csv(file, self.header, self.rows(), quietly=True)

    def write_usage(self, path: Path) -> None:
        assert self.usage is not None
        arcs, network = np.flatnonzero(self.usage), self._network
        ends = (id_cells(network.index.ids[nodes[arcs]]) for nodes in (network.tails, network.heads))
        with replacing(path) as [file]:
            write_csv(
                file, ("arc", "from", "to", "trips"), zip(arcs.tolist(), *ends, self.usage[arcs].tolist(), strict=True)
            )

    def summary(self) -> str:
        counts = ", ".join(f"{self.counts[name]:,} {name}" for name in ("routed", "no route", "bad rows"))
        return f"Trips: {counts}." + (f" The first bad row: {self.first_problem}" if self.first_problem else "")
