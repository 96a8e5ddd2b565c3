"""What some modes can use of a network, and how that hangs together."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from ..support.arrays import Array, MaskArray, NodeArray
from .builder import NetworkData
from .components import connected_components, reachable


class MainPart:
    """The largest strongly connected component, under the network's rules and closures."""

    def __init__(self, network: NetworkData, modes: Collection[int]) -> None:
        self.network, self.modes = network, list(modes)

    @cached_property
    def usable(self) -> MaskArray:
        """By arc."""
        return np.asarray(self.network.is_open & np.isin(self.network.arc_modes, self.modes))

    @cached_property
    def leads_in(self) -> MaskArray:
        """By node of the split network: whether the main part can be reached from there."""
        return self._reached_along(*self._ends[::-1])

    @cached_property
    def led_to(self) -> MaskArray:
        """Likewise: whether it can be reached from the main part."""
        return self._reached_along(*self._ends)

    @cached_property
    def holds(self) -> MaskArray:
        """By position: whether it is in the main part. Without turn rules, a zone counts as a node like any other."""
        network, end = self.network, self.network.split.end
        if network.turns:
            return np.asarray((self.leads_in[: len(end)] & self.led_to[end]) | (self._components == 0)[end])
        if network.zones is None:
            return np.asarray(self._components == 0)
        ends = network.tails[self.usable], network.heads[self.usable]
        return np.asarray(connected_components(*ends, network.node_count, strong=True) == 0)

    @property
    def is_one_node(self) -> bool:
        """As in a network with no cycle."""
        return bool(np.count_nonzero(self._components == 0) == 1)

    @property
    def _ends(self) -> tuple[NodeArray, NodeArray]:
        split = self.network.split
        arcs = split.spread(self.usable) if self.usable.any() else slice(None)
        return split.tails[arcs], split.heads[arcs]

    @cached_property
    def _components(self) -> Array:
        node_count = len(self.network.split.position)
        if node_count == self.network.node_count and self.usable.all():
            return self.network.components
        return connected_components(*self._ends, node_count, strong=True)

    def _reached_along(self, tails: NodeArray, heads: NodeArray) -> MaskArray:
        inside = self._components == 0
        return inside if inside.all() else reachable(tails, heads, len(inside), int(inside.argmax()))
