"""Routing a file of trips on all cores, in bounded memory and in input order."""

import os
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..formats.lines.points import as_wkt, line_points
from ..formats.tables.writing import as_cell_text, id_cells, write_csv
from ..network.course import Course, sum_in_order
from ..network.places import as_place
from ..network.snapping import SOURCE
from ..network.tables import LETTERS
from ..routing.options import QueryOptions
from ..routing.planner import Planner
from ..routing.trip_ends import are_nodes
from ..support import (
    CancelledError,
    Departure,
    WayfrontError,
    check_cancelled,
    counted,
    in_parallel,
    quantity,
    replacing,
    report,
)
from ..support.arrays import Array
from .trip_files import Batch, TripFile

# What can be added to each row, and the columns for it.
ADDITIONS = {"length": ("length",), "time": ("travel_time",), "line": ("wkt",), "snap": ("from_snap", "to_snap")}
_CORES = os.cpu_count() or 1


def _date_of(options: QueryOptions) -> str:
    return "" if options.depart is None else str(Departure.of(options.depart).date)


def _cell(value: float) -> float:
    return int(value) if isinstance(value, float) and value.is_integer() else value


class TripRun:
    """Iterate over `rows` to do the work; `counts` and `usage` fill in on the way."""

    def __init__(
        self, planner: Planner, file: TripFile, *, with_usage: bool = False, added: Sequence[str] = ()
    ) -> None:
        """The router must be for the file's `network`. `added` are among ADDITIONS."""
        self._planner, self._network, self._file, self._added = (
            planner,
            file.network.data,
            file,
            list(dict.fromkeys(added)),
        )
        self._check_additions()
        file.check_usable()
        self._more = [column for name in self._added for column in ADDITIONS[name]]
        results = ["arrival", "cost", "status"] if file.has_journeys else ["cost", "status"]
        self.header = [*map(as_cell_text, file.header), *results, *self._more]
        self.counts: Counter[str] = Counter()
        self.first_problem = ""
        self._notes = dict.fromkeys(file.warnings)  # in order, and each once
        self._far, self._farthest = 0, (0.0, 0)  # how many trips have an end far from where it snaps; the worst's line
        self.usage = np.zeros(len(self._network.tails)) if with_usage else None

    @property
    def notes(self) -> list[str]:
        if not self._far:
            return list(self._notes)
        assert self._network.geometry
        (distance, line), unit = self._farthest, self._network.geometry.unit
        over, most = quantity(self._file.places[SOURCE].far, unit), quantity(distance, unit)
        far = (
            f"{counted(self._far, 'trip')} with an end over {over} from where it snaps, and that stretch is not in "
            f"the cost. The farthest is {most}, on line {line}."
        )
        return [*self._notes, far]

    def rows(self) -> Iterator[list[object]]:
        width, blank = len(self._file.header), [""] * len(self._more)
        for batch in self._file.batches():
            report(f"Routing, {self.counts.total():,} trips so far")
            arrivals, more = [""] * len(batch.options), dict[int, list[object]]()
            costs = self._journeys(batch, arrivals, more) if batch.options else self._costs(batch, more)
            self._count(batch, costs)
            for place, (cells, cost) in enumerate(zip(batch.cells, costs.tolist(), strict=True)):
                arrival = arrivals[place : place + 1]
                if place in batch.problems:
                    problem = f"line {batch.lines[place]}: {batch.problems[place]}"
                    self.first_problem = self.first_problem or f"{self._file.path}, {problem}"
                    yield [*map(as_cell_text, [*cells, *[""] * width][:width]), *arrival, "", problem, *blank]
                elif cost == np.inf:
                    yield [*map(as_cell_text, cells), *arrival, "", "no route", *more.get(place, blank)]
                else:
                    cost = int(cost) if cost.is_integer() else cost
                    yield [*map(as_cell_text, cells), *arrival, cost, "ok", *more.get(place, blank)]

    def _check_additions(self) -> None:
        network = self._network
        lacking = {
            "length": "lengths or coordinates" if "distance" not in network.metrics and not network.geometry else "",
            "time": "travel times" if "time" not in network.metrics and not self._file.has_journeys else "",
            "line": "" if network.geometry else "coordinates",
        }
        for name in self._added:
            if lacking.get(name):
                raise WayfrontError(f"The {name} cannot be added to the trips: this network has no {lacking[name]}.")

    def _count(self, batch: Batch, costs: Array) -> None:
        routed, bad, good = int(np.isfinite(costs).sum()), len(batch.problems), batch.good
        self.counts.update({"routed": routed, "no route": len(costs) - routed - bad, "bad rows": bad})
        if (distances := batch.distances[good].max(axis=1)).any():
            self._far += int(np.count_nonzero(distances > self._file.places[SOURCE].far))
            self._farthest = max(self._farthest, (distances.max(), batch.lines[good[distances.argmax()]]))

    def _costs(self, batch: Batch, more: dict[int, list[object]]) -> Array:
        costs, good, planner = np.full(len(batch.lines), np.nan), batch.good, self._planner
        sources, targets = batch.ends[good].T
        if self._added or (self.usage is not None and not are_nodes(sources, targets)):
            for row, course in zip(good.tolist(), planner.courses(sources, targets, _CORES), strict=True):
                costs[row] = course.cost(planner.metric) if course else np.inf
                self._take(batch, row, course, None, more)
        elif self.usage is not None:
            costs[good], usage = planner.usage(sources, targets, batch.volumes[good], _CORES)
            self.usage += usage
        else:
            costs[good] = planner.costs(sources, targets, _CORES)
        return costs

    def _journeys(self, batch: Batch, arrivals: list[str], more: dict[int, list[object]]) -> Array:
        costs, places, adding = np.full(len(batch.lines), np.nan), self._file.places[SOURCE], threading.Lock()
        # Alike ones together, since each day and each rule has a search of its own to set up.
        waiting = iter(
            sorted(batch.good.tolist(), key=lambda row: (_date_of(batch.options[row]), batch.options[row].modes or ""))
        )

        def work() -> None:
            for row in waiting:
                check_cancelled()
                source, target = (places.for_query(as_place(end)) for end in batch.ends[row])
                try:
                    route = self._planner.answer(source, target, batch.options[row])
                except CancelledError:
                    raise
                except WayfrontError as error:
                    batch.problems[row] = str(error)
                    continue
                costs[row], arrivals[row], batch.distances[row] = route.cost, route.arrival or "", route.snap_distances
                with adding:
                    self._notes |= dict.fromkeys(route.details.notes)
                    self._take(batch, row, route.course if route.found else None, route.travel_time, more)

        in_parallel([work] * _CORES)
        return costs

    def _take(
        self, batch: Batch, row: int, course: Course | None, seconds: float | None, more: dict[int, list[object]]
    ) -> None:
        """Count a route in the usage, and work out what is added to its row. `seconds` is its time by the clock."""
        if course and self.usage is not None:
            np.add.at(self.usage, course.arcs, batch.volumes[row])
        cells = more[row] = []
        for name in self._added:
            if name == "snap":
                cells += batch.distances[row].round(3).tolist()
            elif course and name == "line":
                cells.append(as_wkt(line_points(course).tolist()))
            elif course and name == "length" and (lengths := course.lengths) is not None:
                cells.append(_cell(sum_in_order(lengths)))
            elif course and name == "time" and (seconds is not None or "time" in self._network.metrics):
                cells.append(_cell(course.cost("time") if seconds is None else seconds))
            else:
                cells.append("")

    def write(self, path: Path) -> None:
        with replacing(path) as [file]:
            write_csv(file, self.header, self.rows(), quietly=True)

    def write_usage(self, path: Path) -> None:
        assert self.usage is not None
        arcs, network = np.flatnonzero(self.usage), self._network
        ends = (id_cells(network.index.ids[nodes[arcs]]) for nodes in (network.tails, network.heads))
        columns = {"arc": arcs.tolist(), "from": next(ends), "to": next(ends), "trips": self.usage[arcs].tolist()}
        if network.modes is not None:
            columns["mode"] = np.array(LETTERS)[network.modes[arcs]].tolist()
        with replacing(path) as [file]:
            write_csv(file, list(columns), zip(*columns.values(), strict=True))

    def summary(self) -> str:
        counts = ", ".join(f"{self.counts[name]:,} {name}" for name in ("routed", "no route", "bad rows"))
        return f"Trips: {counts}." + (f" The first bad row: {self.first_problem}" if self.first_problem else "")
