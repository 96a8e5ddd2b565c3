"""From what people type or click to nodes, and back to words."""

import math
import re
import unicodedata
from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from ..support import WayfrontError, quantity, quoted
from ..support.arrays import Array
from .builder import NetworkData
from .components import connected_components
from .geometry import Geometry

_NUMBER = r"([-+]?(?:\d{1,40}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?)"
_COORDINATES = re.compile(rf"@?\s*{_NUMBER}(?:\s*,\s*|\s+){_NUMBER}")


def _folded(name: str) -> str:
    """Without case or accents, as people type."""
    letters = unicodedata.normalize("NFKD", " ".join(name.casefold().split()))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class Places:
    def __init__(self, network: NetworkData, layout: Geometry | None = None, modes: Collection[int] = ()) -> None:
        """A made-up `layout` lets clicks snap on a network that has no coordinates.

        Where it has several modes, places are those of the `modes` given, or else of its own.
        """
        self._modes = list(modes) or [network.own_mode]
        self._network = network
        self._geometry = network.geometry or layout

    def prepare(self) -> None:
        """Build now what the first click would otherwise wait for."""
        _ = self._usable, self._trees, self._typical_arc, self._streets

    def find(self, text: str) -> int:
        """The position of the node meant by an id, by `@LAT,LON` (`@X,Y` on a plane), or by a street name."""
        text = text.strip()
        if (node := self._network.index.find(text)) is not None:
            return node
        if point := _COORDINATES.fullmatch(text):
            return self.at(float(point[1]), float(point[2]))
        if text.startswith("@"):
            raise WayfrontError(f"{quoted(text)} is not a point; write @LAT,LON, or @X,Y on a plane.")
        if self._streets and any(letter.isalpha() for letter in text):
            return self._on_street(text)
        return self._network.index.position(text)

    def nearest(self, x: float, y: float) -> tuple[int, float]:
        distance, node = self._trees[0].query((x, y))
        return int(node), float(distance)

    def snap(self, x: float, y: float, slack: float) -> int:
        """The nearest node, unless it is on a stray fragment and the main component is about as near."""
        node, distance = self.nearest(x, y)
        if not self._usable[node]:
            return int(self.main_component[self._trees[1].query((x, y))[1]])
        main_distance, place = self._trees[1].query((x, y))
        return int(self.main_component[place]) if main_distance <= 2 * distance + slack else node

    def usable_for(self, node: int) -> int:
        """The node itself, or if these modes cannot get there, the nearest that they can."""
        if self._network.modes is None or self._geometry is None or self._components[node] == 0:
            return node
        return self.snap(self._points[node, 0], self._points[node, 1], self._typical_arc)

    def random_trip(self, random: np.random.Generator) -> tuple[int, int]:
        if len(self.main_component) > 1:
            source, target = random.choice(self.main_component, 2, replace=False)
            return int(source), int(target)
        # With no cycle anywhere, follow the arcs for a while.
        tails, heads = self._network.tails, self._network.heads
        source = target = int(random.choice(tails)) if len(tails) else 0
        for _ in range(20):
            if len(onward := heads[tails == target]):
                target = int(random.choice(onward))
        return source, target

    def street_at(self, node: int) -> str:
        """The name of the largest street that meets a node, or ""."""
        network = self._network
        if network.streets is None:
            return ""
        arcs = np.flatnonzero(((network.tails == node) | (network.heads == node)) & (network.streets.of_arc > 0))
        if not len(arcs):
            return ""
        largest = arcs[0 if network.road_classes is None else network.road_classes[arcs].argmax()]
        return network.streets.names[int(network.streets.of_arc[largest])]

    @cached_property
    def main_component(self) -> Array:
        return np.flatnonzero(self._components == 0)

    @cached_property
    def _components(self) -> Array:
        network = self._network
        if network.modes is None:
            return network.components
        arcs = np.isin(network.modes, self._modes)
        return (
            connected_components(network.tails[arcs], network.heads[arcs], network.node_count, strong=True)
            if arcs.any()
            else network.components
        )

    @cached_property
    def _usable(self) -> Array:
        network = self._network
        usable = np.full(network.node_count, network.modes is None)
        if network.modes is not None:
            arcs = np.isin(network.modes, self._modes)
            usable[network.tails[arcs]] = usable[network.heads[arcs]] = True
        return usable

    @cached_property
    def _points(self) -> Array:
        assert self._geometry
        return np.stack([self._geometry.x, self._geometry.y], axis=1)

    @cached_property
    def _trees(self) -> tuple[Any, Any]:
        from scipy.spatial import KDTree

        whole = KDTree(self._points, balanced_tree=False)
        if len(self.main_component) == len(self._points):
            return whole, whole
        return whole, KDTree(self._points[self.main_component], balanced_tree=False)

    @cached_property
    def _diagonal(self) -> float:
        return math.hypot(*np.ptp(self._points, axis=0))

    @cached_property
    def _typical_arc(self) -> float:
        assert self._geometry
        return self._geometry.typical_arc(self._network.tails, self._network.heads)

    @cached_property
    def _streets(self) -> dict[str, list[int]]:
        """The numbers of the street names, by their folded form."""
        numbers: dict[str, list[int]] = {}
        for number, name in enumerate(self._network.streets.names if self._network.streets else []):
            if name:
                numbers.setdefault(_folded(name), []).append(number)
        return numbers

    def at(self, first: float, second: float) -> int:
        """The node for a latitude and longitude, or on a plane for x and y."""
        geometry = self._network.geometry
        if geometry is None:
            raise WayfrontError("This network has no coordinates, so give a node id instead of a point.")
        x, y = first, second
        limit = self._diagonal
        if geometry.projection:
            if abs(first) > 90 or abs(second) > 180:
                raise WayfrontError(f"@{first:g},{second:g} is not on the globe; the order is @LAT,LON.")
            x, y = map(float, geometry.projection.to_plane(np.array(second), np.array(first)))
            limit = max(limit / 4, 2000)
        node, distance = self.nearest(x, y)
        if distance > limit:
            away = quantity(distance, "m" if geometry.projection else None)
            order = "@LAT,LON" if geometry.projection else "@X,Y"
            raise WayfrontError(f"@{first:g},{second:g} is {away} from the nearest node; the order is {order}.")
        # A node's own coordinates mean that node, wherever it is.
        return (
            node
            if distance < self._typical_arc / 100 and self._usable[node]
            else self.snap(x, y, self._typical_arc / 2)
        )

    def _on_street(self, text: str) -> int:
        network, wanted = self._network, _folded(text)
        assert network.streets
        matches = [wanted] if wanted in self._streets else sorted(name for name in self._streets if wanted in name)
        if not matches:
            raise WayfrontError(f"{network.name} has no node or street called {quoted(text)}.")
        if len(matches) > 1:
            some = ", ".join(quoted(network.streets.names[self._streets[name][0]]) for name in matches[:3])
            raise WayfrontError(f"{len(matches)} streets match {quoted(text)}, such as {some}; give the whole name.")
        arcs = np.isin(network.streets.of_arc, self._streets[matches[0]])
        nodes = np.union1d(network.tails[arcs], network.heads[arcs])
        if (connected := self._components[nodes] == 0).any():
            nodes = nodes[connected]
        if self._geometry is None:
            return int(nodes[0])
        points = self._points[nodes]
        central = nodes[np.argsort(np.hypot(*(points - np.median(points, axis=0)).T))[:30]].tolist()
        # A corner goes by the name of its largest street, and should go by the one that was asked for.
        return int(next((node for node in central if _folded(self.street_at(node)) == matches[0]), central[0]))
