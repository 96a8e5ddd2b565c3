"""Minimum cuts, by pushing flow along shortest paths until no more gets through (Ford and Fulkerson)."""

from typing import NamedTuple

import numpy as np

from ..jit import inlined, kernel, subroutine
from ..network.links import Links, undirected
from ..support import check_cancelled
from ..support.arrays import NONE, Array, EdgeArray, MaskArray, NodeArray, stable_order

INNER, SOURCE, SINK = range(3)
_UNLIMITED = 2  # since no more than one unit can get to it
_WORK_PER_CALL = 2_000_000


class FlowNetwork(NamedTuple):
    links: Links
    opposite: EdgeArray  # by edge: the same link, the other way
    room: Array  # by edge: how much more can flow along it

    @staticmethod
    def for_arcs(links: Links) -> "FlowNetwork":
        """Each link carries one unit, so a cut is made of links."""
        return FlowNetwork(links, stable_order(links.head), np.ones(len(links.head), np.int8))

    @staticmethod
    def for_nodes(links: Links) -> "FlowNetwork":
        """Node v is entered at 2v and left at 2v + 1, with room for one unit between. So a cut is made of nodes."""
        nodes = np.arange(links.node_count, dtype=np.uint32)
        split = undirected(2 * np.append(nodes, links.tails()) + 1, 2 * np.append(nodes, links.head), 2 * len(nodes))
        tails = split.tails()
        room = np.where(tails >> 1 == split.head >> 1, 1 - (tails & 1), _UNLIMITED * (tails & 1))
        return FlowNetwork(split, stable_order(split.head), room.astype(np.int8))


class _Forest(NamedTuple):
    """A breadth-first search from all sources. Its branches share no edge, so each can carry a unit at once."""

    branch: NodeArray  # by node: the first inner node on the way to it, or NONE if it has not been reached
    edge: EdgeArray  # by node: the one that it was reached by
    used: MaskArray  # by branch
    queue: NodeArray


def source_side(network: FlowNetwork, first: Array, roles: Array) -> MaskArray:
    """By node: whether it is on the sources' side of a minimum cut between the sources and the sinks.

    Part i has the nodes first[i]..first[i + 1], and no link leaves it.
    """
    branch, edge, queue = np.empty((3, len(roles)), np.uint32)
    forest = _Forest(branch, edge, np.zeros(len(roles), np.bool_), queue)
    network, part = network._replace(room=network.room.copy()), 0
    while part < len(first) - 1:
        check_cancelled()
        part = _saturate(network, first, roles, forest, part)
    return np.asarray(branch != NONE)


@kernel
def _saturate(network: FlowNetwork, first: Array, roles: Array, forest: _Forest, part: int) -> int:
    """Returns the first part that is not done, after a while."""
    work = 0
    while part < len(first) - 1 and work < _WORK_PER_CALL:
        work += first[part + 1] - first[part]
        part += not _push_more(network, first[part], first[part + 1], roles, forest)
    return part


@subroutine
def _push_more(network: FlowNetwork, begin: int, end: int, roles: Array, forest: _Forest) -> bool:
    (first, head), (branch, reached_by, used, queue) = network.links, forest
    queued, taken, pushed = 0, 0, False
    for node in range(begin, end):
        branch[node], used[node], queue[queued] = node if roles[node] == SOURCE else NONE, False, node
        queued += roles[node] == SOURCE
    while taken < queued:
        node = queue[taken]
        taken += 1
        for edge in range(first[node], first[node + 1]):
            if used[branch[node]]:
                break
            neighbour = head[edge]
            if network.room[edge] == 0 or branch[neighbour] != NONE:
                continue
            if roles[neighbour] == SINK:
                _push_along(network, roles, reached_by, edge)
                used[branch[node]], pushed = roles[node] != SOURCE, True
            else:
                branch[neighbour] = neighbour if roles[node] == SOURCE else branch[node]
                reached_by[neighbour], queue[queued] = edge, neighbour
                queued += 1
    return pushed


@inlined
def _push_along(network: FlowNetwork, roles: Array, reached_by: EdgeArray, edge: int) -> None:
    """One unit, from a source to the end of this edge."""
    while True:
        back = network.opposite[edge]
        network.room[edge] -= 1
        network.room[back] += 1
        tail = network.links.head[back]
        if roles[tail] == SOURCE:
            return
        edge = reached_by[tail]
