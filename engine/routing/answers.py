"""What a query returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..network.builder import NetworkData
from ..network.ids import NodeId
from ..search.state import LINKS, NANOSECONDS
from ..support import Start, WayfrontError, quantity
from ..support.arrays import ArcArray, Array, MetricArray
from ..techniques.base.prepared import PreparedAlgorithm
from ..transit.itinerary import Leg


# This and Answer are not frozen, since setting frozen fields would take longer than a fast search.
@dataclass(unsafe_hash=True)
class Stats:
    seconds: float  # this one run: searching, writing the path and clearing up
    settled: int  # nodes taken from a queue, also those then pruned
    fringe: int  # nodes labelled but not settled at the end
    relaxed: int  # arcs looked along from settled nodes
    max_queue: int  # the most nodes queued at once, both directions together
    pushes: int
    pops: int
    decreases: int
    lookups: int  # entries read from a table of costs

    def facts(self) -> list[tuple[str, str]]:
        counts = {
            "Settled": self.settled,
            "Fringe": self.fringe,
            "Relaxed arcs": self.relaxed,
            "Peak queue": self.max_queue,
            "Pushes": self.pushes,
            "Pops": self.pops,
            "Decrease-keys": self.decreases,
        }
        if self.lookups:
            counts["Table look-ups"] = self.lookups
        return [(label, f"{count:,}") for label, count in counts.items()]


class Details(NamedTuple):
    """What only some answers have."""

    start: Start | None = None
    legs: tuple[Leg, ...] | None = None
    notes: tuple[str, ...] = ()
    saved_search: object = None  # for a later one to repair


NO_DETAILS = Details()


@dataclass(eq=False, repr=False)
class Answer:
    """`public.Route` says what the members that it shares mean."""

    cost: float  # infinite if there is no route; minus that for a negative cycle, which `path` then holds
    path: ArcArray
    counters: tuple[int, ...]  # a COUNTERS record
    network: NetworkData  # under a mode rule, it may have more nodes and arcs than the planner's
    source: int  # a position in it
    target: int
    algorithm: PreparedAlgorithm  # a journey has its own, with its own index
    optimum: Callable[[], float] | None  # None if the algorithm is exact
    details: Details

    @property
    def stats(self) -> Stats:
        return Stats(self.counters[NANOSECONDS] / 1e9, *self.counters[:LINKS])

    @property
    def found(self) -> bool:
        return not math.isinf(self.cost)

    @property
    def outcome(self) -> str:
        if self.found:
            return "found"
        if self.cost < 0:
            return "negative cycle"
        return "none inside the region" if self._optimal_cost < math.inf else "no route"

    @cached_property
    def _optimal_cost(self) -> float:
        return self.optimum() if self.optimum else self.cost

    @cached_property
    def nodes(self) -> list[NodeId]:
        if not self.found:
            return []
        ids = self.network.index.ids
        return [ids.item(self.source), *ids.take(self.network.heads.take(self.path)).tolist()]

    @cached_property
    def arcs(self) -> list[int]:
        return list(self.path.tolist())

    @property
    def links(self) -> int:
        return len(self.path)

    @property
    def length(self) -> float | None:
        network = self.network
        if self.found and "distance" not in network.metrics and network.geometry:
            return float(network.geometry.straight_lengths(network.tails[self.path], network.heads[self.path]).sum())
        if self.found and network.factors is not None and list(network.metrics) == ["distance"]:
            return float((network.metrics["distance"].values[self.path] / network.factors[self.path]).sum())
        return self._total("distance")

    @property
    def travel_time(self) -> float | None:
        return self.cost if self.found and self.details.start else self._total("time")

    @property
    def depart(self) -> str | None:
        return self.details.start and self.details.start.after(0)

    @property
    def arrival(self) -> str | None:
        return self.details.start.after(self.cost) if self.details.start and self.found else None

    @property
    def legs(self) -> list[Leg] | None:
        return None if self.details.legs is None else list(self.details.legs)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.details.notes

    @cached_property
    def excess(self) -> float:
        return excess_over(self.cost, self._optimal_cost)

    def _total(self, metric: str) -> float | None:
        if not self.found or metric not in self.network.metrics:
            return None
        return sum_along(self.network.metrics[metric].values, self.path)

    def facts(self) -> list[tuple[str, str]]:
        """What is known of a found route, as labels and readable values."""
        metrics, geometry = self.network.metrics, self.network.geometry
        times = ("Leave", self.depart), ("Arrive", self.arrival)
        facts = [(label, time.replace("T", " ")) for label, time in times if time]
        if self.travel_time is not None:
            facts.append(("Travel time", _with_unit(self.travel_time, "s" if self.depart else metrics["time"].unit)))
        if self.length is not None:
            on_map = "m" if geometry and geometry.projection else None
            facts.append(
                ("Length", _with_unit(self.length, metrics["distance"].unit if "distance" in metrics else on_map))
            )
        return [*facts, ("Links", f"{self.links:,}")]

    def checked(self) -> "Answer":
        """Raises if it is a negative cycle."""
        if self.cost == -math.inf:
            raise NegativeCycleError(self)
        return self


@dataclass(frozen=True, eq=False)
class SearchTrace:
    answer: Answer
    log: Array  # EVENT records, with nodes as positions and the algorithm's integer costs


class NegativeCycleError(WayfrontError):
    """Going round once more always costs less, so there is no cheapest route."""

    def __init__(self, answer: Answer) -> None:
        network = answer.network
        self.arcs = answer.arcs
        self.nodes: list[NodeId] = network.index.ids[network.tails[[*self.arcs, self.arcs[0]]]].tolist()
        names = list(map(str, self.nodes))
        shown = " → ".join(names if len(names) <= 12 else [*names[:8], "…", *names[-2:]])
        super().__init__(f"A negative cycle can be reached from the source, so costs have no least value: {shown}.")


def excess_over(cost: float, optimum: float) -> float:
    # Equally good routes can sum to slightly different doubles.
    if cost <= optimum or (isinstance(optimum, float) and math.isclose(cost, optimum, rel_tol=1e-12)):
        return 0.0
    return (cost - optimum) / optimum if optimum else math.inf


def sum_along(values: MetricArray, path: ArcArray) -> float:
    """Added up in order, as the kernels do, so that every way to ask for a cost gives the same number."""
    total: float = np.cumsum(values[path])[-1].item() if len(path) else values.dtype.type(0).item()
    return total


def _with_unit(value: float, unit: str | None) -> str:
    return quantity(value, unit) + ("" if unit else " file units")
