"""What a query returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array
from ..clock import Start
from ..dynamic.itinerary import Leg
from ..errors import WayfrontError
from ..network.builder import Contents
from ..network.ids import NodeId
from ..search.loop import LINKS, NANOSECONDS
from ..search.method import Method
from ..units import quantity

# By the numbers in search/recorders.py; to a reader, an improved label is just labelled again.
_KINDS = np.array(["labelled", "labelled", "settled", "pruned", "pruned", "pruned", "pruned"])
_SIDES = np.array(["forward", "backward"])


# This and Route are not frozen, since setting frozen fields would take longer than a fast search.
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

    @staticmethod
    def of(tally: tuple[int, ...]) -> "Stats":
        return Stats(tally[NANOSECONDS] / 1e9, *tally[:LINKS])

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
        return [(label, f"{count:,}") for label, count in counts.items()] + [
            ("Table look-ups", f"{self.lookups:,}")
        ] * bool(self.lookups)


class Details(NamedTuple):
    """What only some routes have."""

    start: Start | None = None
    legs: tuple[Leg, ...] | None = None
    notes: tuple[str, ...] = ()
    memory: object = None  # of its search, for a later one to repair


NO_DETAILS = Details()


@dataclass(eq=False)
class Route:
    cost: float  # math.inf if there is no route
    stats: Stats
    _network: Contents = field(repr=False)
    _source: int = field(repr=False)
    _path: Array = field(repr=False)
    _optimum: Callable[[], float] | None = field(repr=False)  # None if the algorithm is exact
    _details: Details = field(repr=False)

    @property
    def found(self) -> bool:
        return not math.isinf(self.cost)

    @property
    def outcome(self) -> str:
        """ "found" or "no route"; or from a search that keeps to a region, "none inside the region"."""
        if self.found:
            return "found"
        if self.cost < 0:
            return "negative cycle"
        return "none inside the region" if self._optimal_cost < math.inf else "no route"

    @cached_property
    def _optimal_cost(self) -> float:
        return self._optimum() if self._optimum else self.cost

    @cached_property
    def nodes(self) -> list[NodeId]:
        """The file's ids from source to target; empty if there is no route."""
        if not self.found:
            return []
        ids = self._network.index.ids
        return [ids.item(self._source), *ids.take(self._network.heads.take(self._path)).tolist()]

    @cached_property
    def arcs(self) -> list[int]:
        """The arcs taken, numbered from 0 in the order they were read."""
        return list(self._path.tolist())

    @property
    def links(self) -> int:
        return len(self._path)

    @property
    def length(self) -> float | None:
        """The sum of the `distance` metric, or else of straight lines between the nodes, if either is known."""
        network = self._network
        if self.found and "distance" not in network.metrics and network.geometry:
            return float(network.geometry.straight_lengths(network.tails[self._path], network.heads[self._path]).sum())
        if self.found and network.factors is not None and list(network.metrics) == ["distance"]:
            return float((network.metrics["distance"].values[self._path] / network.factors[self._path]).sum())
        return self._total("distance")

    @property
    def travel_time(self) -> float | None:
        """The sum of the `time` metric, if there is one; or with a departure, the time until arrival."""
        return self.cost if self.found and self._details.start else self._total("time")

    @property
    def depart(self) -> str | None:
        """Local time: an ISO date and time, or HH:MM:SS if the trip has no date. None if it has no departure."""
        return self._details.start and self._details.start.after(0)

    @property
    def arrival(self) -> str | None:
        """Like `depart`. Without a date, the clock runs on past 24:00."""
        return self._details.start.after(self.cost) if self._details.start and self.found else None

    @property
    def legs(self) -> list[Leg] | None:
        """For a trip with a departure or a mode rule: each stretch by one mode or one vehicle."""
        return None if self._details.legs is None else list(self._details.legs)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in answering, such as the date."""
        return self._details.notes

    @cached_property
    def excess(self) -> float:
        """How far above the optimum the cost is: 0.05 is 5%. For an inexact route this runs an exact search."""
        return excess_over(self.cost, self._optimal_cost)

    def _total(self, metric: str) -> float | None:
        if not self.found or metric not in self._network.metrics:
            return None
        return sum_along(self._network.metrics[metric].values, self._path)


class NegativeCycleError(WayfrontError):
    """Going round once more always costs less, so there is no cheapest route."""

    def __init__(self, route: Route) -> None:
        network = route._network
        self.arcs = route.arcs
        self.nodes: list[NodeId] = network.index.ids[network.tails[[*self.arcs, self.arcs[0]]]].tolist()
        names = list(map(str, self.nodes))
        shown = " → ".join(names if len(names) <= 12 else [*names[:8], "…", *names[-2:]])
        super().__init__(f"A negative cycle can be reached from the source, so costs have no least value: {shown}.")


def excess_over(cost: float, optimum: float) -> float:
    # Equally good routes can sum to slightly different doubles.
    if cost <= optimum or (isinstance(optimum, float) and math.isclose(cost, optimum, rel_tol=1e-12)):
        return 0.0
    return (cost - optimum) / optimum if optimum else math.inf


def sum_along(values: Array, path: Array) -> float:
    """Added up in order, as the kernels do, so that every way to ask for a cost gives the same number."""
    total: float = np.cumsum(values[path])[-1].item() if len(path) else values.dtype.type(0).item()
    return total


def route_facts(route: Route) -> list[tuple[str, str]]:
    """What is known of a found route, as labels and readable values."""
    metrics, geometry = route._network.metrics, route._network.geometry
    facts = [
        (label, time.replace("T", " ")) for label, time in (("Leave", route.depart), ("Arrive", route.arrival)) if time
    ]
    if route.travel_time is not None:
        facts.append(("Travel time", _with_unit(route.travel_time, "s" if route.depart else metrics["time"].unit)))
    if route.length is not None:
        on_map = "m" if geometry and geometry.projection else None
        facts.append(
            ("Length", _with_unit(route.length, metrics["distance"].unit if "distance" in metrics else on_map))
        )
    return [*facts, ("Links", f"{route.links:,}")]


def _with_unit(value: float, unit: str | None) -> str:
    return quantity(value, unit) + ("" if unit else " file units")


@dataclass(frozen=True, eq=False)
class Trace:
    route: Route
    _log: Array = field(repr=False)  # EVENT records, with nodes as positions and inner costs
    _scale: float = field(repr=False)
    _ends: tuple[int, int] = field(repr=False)
    _method: Method = field(repr=False)

    @cached_property
    def events(self) -> Array:
        """What the search did, in order: a record array of kind, node, arc, key and side."""
        log = self._log
        events: Array = np.rec.fromarrays(  # type: ignore[call-overload]
            [
                _KINDS[log["kind"]],
                self.route._network.index.ids[log["node"]],
                np.where(log["arc"] == NONE, -1, log["arc"].astype(np.int64)),
                log["key"] / self._scale,
                _SIDES[log["side"]],
            ],
            names="kind,node,arc,key,side",
        )
        return events


def log_of(trace: Trace) -> tuple[Array, float]:
    """The raw log, and the inner cost of one unit of the metric. Kept out of Trace's public names."""
    return trace._log, trace._scale


def method_behind(trace: Trace) -> Method:
    return trace._method


def network_behind(route: Route) -> Contents:
    """The one that its nodes and arcs are of, which under a mode rule may be wider than its router's."""
    return route._network


def ends_of(trace: Trace) -> tuple[int, int]:
    """The positions of its source and target."""
    return trace._ends
