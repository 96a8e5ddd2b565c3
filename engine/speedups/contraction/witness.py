"""Witness searches: is there a way around a node that is no dearer than the way through it?"""

from typing import NamedTuple

import numpy as np

from ...arrays import INFINITY, Array
from ...compiling import inlined, subroutine
from ...queues.heaps import Heap
from .remaining import OUT, Remaining, links_at

_NOT_SOUGHT = -1
MARK = np.dtype([("cost", "i8"), ("to_beat", "i8")])


class Witnesses(NamedTuple):
    marks: Array  # by node: its label, and for a node still sought the cost through the bypassed node
    reached: Array
    queue: Heap
    needed: Array  # the result, by outgoing link of the bypassed node: whether it needs a shortcut
    work: Array  # one number: arcs relaxed so far

    @staticmethod
    def empty(node_count: int) -> "Witnesses":
        marks = np.empty(node_count, MARK)
        marks["cost"], marks["to_beat"] = INFINITY, _NOT_SOUGHT
        reached, needed = np.zeros(node_count, np.uint32), np.zeros(node_count, np.bool_)
        return Witnesses(marks, reached, Heap.empty(node_count), needed, np.zeros(1, np.int64))


@inlined
def _radius(marks: Array, exits: Array) -> int:
    """The dearest witness that could still be of use; negative when none is sought."""
    radius = _NOT_SOUGHT
    for link in exits:
        radius = max(radius, marks[link["node"]]["to_beat"])
    return radius


@subroutine
def seek_witnesses(
    graph: Remaining, search: Witnesses, source: int, entry_cost: int, bypassed: int, settle_limit: int
) -> None:
    """Fill `search.needed` for the paths source → bypassed → each of its successors.

    Giving up at the limit only adds a shortcut that was not needed, which is never wrong.
    """
    marks, queue = search.marks, search.queue
    exits = links_at(graph, bypassed, OUT)
    for link in exits:
        # No shortest path costs INFINITY, so a pair of arcs that does needs no shortcut.
        if link["node"] != source and entry_cost + link["cost"] < INFINITY:
            marks[link["node"]]["to_beat"] = entry_cost + link["cost"]
    radius = _radius(marks, exits)
    marks[bypassed]["cost"] = marks[source]["cost"] = 0  # no offer beats 0, so none leads through
    search.reached[0] = source
    reached = 1
    queue.push(source, 0)
    for _ in range(settle_limit):
        cost = queue.least_key()
        if cost > radius:
            break
        links = links_at(graph, queue.pop(), OUT)
        search.work[0] += len(links) + 1
        for link in links:
            head, offer = link["node"], cost + link["cost"]
            mark = marks[head]
            if offer > radius or offer >= mark["cost"]:
                continue
            if mark["cost"] == INFINITY:
                search.reached[reached] = head
                reached += 1
                queue.push(head, offer)
            else:
                queue.decrease(head, offer)
            mark["cost"] = offer
            if offer <= mark["to_beat"]:
                mark["to_beat"] = _NOT_SOUGHT
                radius = _radius(marks, exits)

    for place in range(len(exits)):
        mark = marks[exits[place]["node"]]
        search.needed[place] = mark["to_beat"] != _NOT_SOUGHT
        mark["to_beat"] = _NOT_SOUGHT
    for node in search.reached[:reached]:
        marks[node]["cost"] = INFINITY
    marks[bypassed]["cost"] = INFINITY
    queue.clear()
