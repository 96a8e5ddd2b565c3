"""The Network that programs hold."""

import threading
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import WayfrontError, quoted
from . import preparation
from .builder import Contents, build, tables_from_arrays
from .geometry import z_order
from .graph import Graph, Numbering, adjacencies
from .report import Report


class Network:
    """A directed road network. It never changes, so threads and routers can share it."""

    def __init__(self, contents: Contents) -> None:
        """Not for direct use: see `load` and `Network.from_arrays`."""
        self._contents = contents
        self._graphs: dict[str, Graph] = {}
        self._building = threading.Lock()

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
        return Network(preparation.normalised(self._contents, top_speed))

    def collapsed(self) -> "Network":
        """The same network, for searches that skip along chains of degree-two nodes."""
        return Network(preparation.collapsed(self._contents, graph_of(self, self.metrics[0])))

    def __repr__(self) -> str:
        return f"<Network {self._contents.name!r}: {self.node_count:,} nodes, {self.arc_count:,} arcs>"

    @cached_property
    def _numbering(self) -> Numbering:
        geometry = self._contents.geometry
        plain = Numbering.of(self.node_count, self._contents.zones)
        return plain.reordered(z_order(geometry.x[plain.position], geometry.y[plain.position])) if geometry else plain


def contents_of(network: Network) -> Contents:
    """The arrays behind a network. A function, so that they stay out of Network's public names."""
    return network._contents


def check_metric(network: Network, metric: str) -> None:
    if metric not in network.metrics:
        raise WayfrontError(f"There is no metric {quoted(metric)} here; choose {' or '.join(network.metrics)}.")


def graph_of(network: Network, metric: str) -> Graph:
    """The graph that searches run on, built once for each metric."""
    check_metric(network, metric)
    with network._building:
        if metric not in network._graphs:
            contents, numbering = network._contents, network._numbering
            costs, geometry = contents.costs[metric], contents.geometry
            tails, heads = numbering.start[contents.tails], numbering.end[contents.heads]
            network._graphs[metric] = Graph(
                *adjacencies(tails, heads, costs.values, len(numbering.position)),
                numbering,
                costs,
                geometry.x[numbering.position] if geometry else None,
                geometry.y[numbering.position] if geometry else None,
                geometry.projection if geometry else None,
                contents.collapses,
            )
        return network._graphs[metric]
