"""A network with neither directions nor costs, for laying it out and for cutting it up."""

from typing import NamedTuple

import numpy as np

from ..support.arrays import NONE, Array, EdgeArray, NodeArray, offsets


class Links(NamedTuple):
    """The neighbours of node v are head[first[v]:first[v + 1]], in order and each once."""

    first: EdgeArray
    head: NodeArray

    @property
    def node_count(self) -> int:
        return len(self.first) - 1

    def tails(self) -> NodeArray:
        return np.repeat(np.arange(self.node_count, dtype=np.uint32), np.diff(self.first))

    def within(self, group: Array, nodes: NodeArray) -> "Links":
        """Those inside the groups of these nodes, which are numbered in the order given. A group is kept whole."""
        number = np.full(self.node_count, NONE, np.uint32)
        number[nodes] = np.arange(len(nodes))
        tails = self.tails()
        kept = (tails < self.head) & (group[tails] == group[self.head]) & (number[tails] != NONE)
        return undirected(number[tails[kept]], number[self.head[kept]], len(nodes))


def undirected(tails: NodeArray, heads: NodeArray, node_count: int) -> Links:
    """Loops are left out."""
    tails, heads = (ends[tails != heads].astype(np.uint64) for ends in (tails, heads))
    pairs = np.concatenate([tails << 32 | heads, heads << 32 | tails])
    pairs.sort()
    pairs = pairs[np.append(True, pairs[1:] != pairs[:-1])[: len(pairs)]]
    degrees = np.bincount((pairs >> 32).view(np.int64), minlength=node_count)
    return Links(offsets(degrees).astype(np.uint32), pairs.astype(np.uint32))
