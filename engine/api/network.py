"""The Network that programs hold."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from ..arrays import Array
from ..dynamic.changes import changed
from ..dynamic.other_modes import with_other_modes
from ..dynamic.stops import Linked
from ..dynamic.world import World
from ..errors import WayfrontError, quoted
from ..formats.arc_tables import Changes, TravelTimes, changes_from
from ..network import preparation
from ..network.builder import Contents, build, tables_from_arrays, tables_of
from ..network.geometry import z_order
from ..network.graph import Graph, Numbering, adjacencies
from ..network.report import Report
from ..workers import holding


@dataclass(frozen=True)
class Background:
    """What a network has besides its arcs, and hands on to those that are made from it."""

    widen: "Callable[[], Network] | None" = None  # gives the same network with all its modes
    travel_times: TravelTimes | str | None = None
    feeds: list[Linked] = field(default_factory=list)
    unchanged: "Network | None" = None
    changes: tuple[Changes, ...] = ()


class Network:
    """A directed road network. It never changes, so threads and routers can share it."""

    def __init__(self, contents: Contents, background: Background | None = None) -> None:
        """Not for direct use: see `load` and `Network.from_arrays`."""
        self._contents, self._background = contents, background or Background()
        self._graphs: dict[str, Graph] = {}
        self._wide: Network | None = None
        self._building, self._widening = threading.Lock(), threading.Lock()

    @staticmethod
    def from_arrays(
        tails: ArrayLike,
        heads: ArrayLike,
        weights: ArrayLike,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        crs: Any = None,
        node_count: int | None = None,
    ) -> "Network":
        """A network of directed arcs between the nodes 0, 1, 2, …, with one metric, `weight`.

        Node i is at x[i], y[i]: on a plane, unless `crs` names a system such as "EPSG:4326".
        """
        return Network(build(tables_from_arrays(tails, heads, weights, x, y, crs, node_count)))

    @property
    def node_count(self) -> int:
        return self._contents.node_count

    @property
    def arc_count(self) -> int:
        """Arcs as read, parallel ones and loops included. A two-way road is two arcs."""
        return len(self._contents.tails)

    @property
    def ids(self) -> Array:
        """The file's node ids: integers if every id is a plain integer, else strings."""
        return self._contents.index.ids

    @property
    def metrics(self) -> tuple[str, ...]:
        """What routes can minimise. The first is the default."""
        return tuple(self._contents.metrics)

    @property
    def report(self) -> Report:
        return self._contents.report

    def normalised(self, *, top_speed: float | None = None) -> "Network":
        """A network in which no arc costs less than its straight line, or than that at `top_speed`.

        This changes costs, and the report says which. `top_speed` is in km/h where times are seconds.
        """
        return self._prepared(lambda network: preparation.normalised(network._contents, top_speed))

    def collapsed(self) -> "Network":
        """The same network, for searches that skip along chains of degree-two nodes."""
        return self._prepared(
            lambda network: preparation.collapsed(network._contents, graph_of(network, self.metrics[0]))
        )

    def with_changes(self, changes: Any) -> "Network":
        """A network with jams and closures: from rows of (from, to, factor), or the path of a CSV file of them.

        The factor multiplies the cost of every arc from the one node to the other; "closed" closes them.
        """
        return self._changed((changes_from(changes),))

    def __repr__(self) -> str:
        return f"<Network {self._contents.name!r}: {self.node_count:,} nodes, {self.arc_count:,} arcs>"

    def _changed(self, more: tuple[Changes, ...]) -> "Network":
        if not more:
            return self
        unchanged, history = self._background.unchanged or self, self._background.changes + more
        background = replace(unchanged._background, unchanged=unchanged, changes=history)
        return Network(changed(unchanged._contents, history), background)

    def _prepared(self, prepare: "Callable[[Network], Contents]") -> "Network":
        """Changes come last, so that indexes can be taken over from the network without them."""
        unchanged = self._background.unchanged or self
        background = replace(unchanged._background, widen=lambda: with_all_modes(unchanged)._prepared(prepare))
        return Network(prepare(unchanged), background)._changed(self._background.changes)

    @cached_property
    def _numbering(self) -> Numbering:
        if self._background.unchanged:
            return self._background.unchanged._numbering
        geometry = self._contents.geometry
        plain = Numbering.of(self.node_count, self._contents.zones)
        return plain.reordered(z_order(geometry.x[plain.position], geometry.y[plain.position])) if geometry else plain

    @cached_property
    def _world(self) -> World:
        background = self._background
        return World(
            self._contents, (background.unchanged or self)._contents, background.travel_times, background.feeds
        )


# These are functions, so that they stay out of Network's public names.


def contents_of(network: Network) -> Contents:
    return network._contents


def world_of(network: Network) -> World:
    return network._world


def without_changes(network: Network) -> Network:
    return network._background.unchanged or network


def with_travel_times(network: Network, travel_times: TravelTimes | str | None) -> Network:
    """It shares its graphs with the network, which must have no changes."""
    background = replace(
        network._background,
        travel_times=travel_times,
        widen=lambda: with_travel_times(with_all_modes(network), travel_times),
    )
    timed = Network(network._contents, background)
    timed._graphs, timed._building = network._graphs, network._building
    if travel_times is not None:
        _ = timed._world.profiles  # refuses them now, not at the first query
    return timed


def with_all_modes(network: Network) -> Network:
    """The network that mode rules search. For OpenStreetMap it has more nodes and other arcs."""
    background = network._background
    if network._contents.modes is not None:
        return network
    with holding(network._widening):
        if network._wide is None and background.unchanged:
            network._wide = with_all_modes(background.unchanged)._changed(background.changes)
        elif network._wide is None:
            network._wide = (
                background.widen()
                if background.widen
                else Network(build(with_other_modes(tables_of(network._contents))))
            )
        return network._wide


def check_metric(network: Network, metric: str) -> None:
    if not isinstance(metric, str) or metric not in network.metrics:
        raise WayfrontError(f"There is no metric {quoted(metric)} here; choose {' or '.join(network.metrics)}.")


def graph_of(network: Network, metric: str) -> Graph:
    """The graph that searches with no mode rule run on, built once for each metric."""
    check_metric(network, metric)
    unchanged = graph_of(network._background.unchanged, metric) if network._background.unchanged else None
    with network._building:
        if metric not in network._graphs:
            contents, numbering = network._contents, network._numbering
            costs, geometry = contents.costs[metric], contents.geometry
            tails, heads = numbering.start[contents.tails], numbering.end[contents.heads]
            usable = contents.is_open & (contents.arc_modes == contents.own_mode)
            network._graphs[metric] = Graph(
                *adjacencies(tails, heads, costs.values, usable, len(numbering.position)),
                numbering,
                costs,
                geometry.x[numbering.position] if geometry else None,
                geometry.y[numbering.position] if geometry else None,
                geometry.projection if geometry else None,
                contents.collapses,
                unchanged,
            )
        return network._graphs[metric]
