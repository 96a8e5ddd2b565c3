"""Arc flags: which arcs start a shortest path into which cell.

A path into a cell passes one of its boundary nodes, so one backward search from each of those tells. The
search runs on a contracted core only, and a sweep over the upward arcs then extends it to the other nodes.
Every tight arc is flagged, so ties lose nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array, inverse, offsets
from ..compiling import bit_length, compiled_methods, inlined, kernel, uint32, uint64
from ..errors import WayfrontError
from ..network.graph import Adjacency
from ..network.parts import connected_parts
from ..queues.base import length
from ..search.loop import TALLY, Front, finish, new_front, settle_next, start
from ..search.pruning import rule
from ..search.recorders import BACKWARD, Silent
from .indexes import THREADS, share_out

_UNKNOWN = INFINITY + 1
_MOST_WORK = 60e9  # arcs looked at; several minutes


class Level(NamedTuple):
    """One level of a partition. A cell's flags are set on the arcs that leave nodes of its parent cell."""

    cell: Array  # by node
    child_bits: int  # the low bits of a cell's number, which tell it from its siblings
    first_flag: int = 0

    def flags_of(self, nodes: Array) -> Array:
        child = self.cell[nodes] & (1 << self.child_bits) - 1
        return np.asarray(np.uint64(1) << (child + self.first_flag).astype(np.uint64))


class _Layout(NamedTuple):
    """Nodes numbered parent cell by parent cell: its core nodes, and then the others from the top down."""

    upward: Adjacency
    candidates: Adjacency
    first: Array  # by parent cell
    core_end: Array
    parent: Array  # by node
    connected: Array  # by node: whether it is in the core's main part
    connected_count: Array  # by parent cell
    first_jump: int


@compiled_methods
class _ParentCell(NamedTuple):
    """The search may stop once it has all of the parent cell that can be expected to reach its root."""

    layout: _Layout
    wanted: Array  # the parent cell, and how many of its nodes are still to be settled

    def notice(self, node: int, cost: int) -> None:
        pass

    def ends_at(self, node: int) -> bool:
        self.wanted[1] -= self.layout.connected[node] and self.layout.parent[node] == self.wanted[0]
        return False


@inlined
def _costs_to(front: Front, goal: _ParentCell, root: int, costs: Array, tally: Array) -> None:
    """Fill in the parent cell's costs to the root, with _UNKNOWN where the search stopped short."""
    layout, parent = goal.layout, goal.layout.parent[root]
    goal.wanted[0], goal.wanted[1] = parent, layout.connected_count[parent] if len(layout.core_end) > 1 else INFINITY
    start(front, root, uint32(NONE), Silent(0))
    radius = 0
    while length(front.queue) and (goal.wanted[1] > 0 or front.queue.least_key() <= radius):
        radius = front.queue.least_key()
        settle_next(front, goal, tally, Silent(0))
    radius = radius if length(front.queue) else INFINITY
    for node in range(layout.first[parent], layout.core_end[parent]):
        costs[node] = front.labels.cost[node] if front.labels.cost[node] <= radius else _UNKNOWN
    upward = layout.upward
    for node in range(layout.core_end[parent], layout.first[parent + 1]):
        least, highest = INFINITY, 0
        for slot in range(upward.first[node], upward.first[node + 1]):
            least, highest = (
                min(least, upward.cost[slot] + costs[upward.head[slot]]),
                max(highest, costs[upward.head[slot]]),
            )
        costs[node] = _UNKNOWN if highest == _UNKNOWN else least


@kernel
def _flag_from(
    front: Front, goal: _ParentCell, roots: Array, root_flags: Array, costs: Array, flags: Array, tally: Array
) -> None:
    layout, arcs = goal.layout, goal.layout.candidates
    for place in range(len(roots)):
        root, flag = roots[place], root_flags[place]
        _costs_to(front, goal, root, costs, tally)
        begin, end = layout.first[layout.parent[root]], layout.first[layout.parent[root] + 1]
        for tail in range(begin, end):
            if costs[tail] == INFINITY:
                continue
            for slot in range(arcs.first[tail], arcs.first[tail + 1]):
                head = arcs.head[slot]
                onward = costs[head] if begin <= head < end else front.labels.cost[head]
                tight = (costs[tail] == arcs.cost[slot] + onward) | (costs[tail] == _UNKNOWN)
                flags[slot] |= flag * uint64(tight)
                if arcs.arc[slot] >= layout.first_jump and tight:
                    break  # jumps come first, longest first, and one that serves makes the other arcs needless
        finish(front, tally)


def flag_arcs(
    core: Adjacency,
    in_core: Array,
    upward: Adjacency,
    order: Array,
    candidates: Adjacency,
    level: Level,
    first_jump: int = NONE,
) -> Array:
    """The flags of one level for each slot of `candidates`.

    `upward` has the arcs out of the nodes outside the core, which were contracted in `order`, inside their
    cells. Candidates whose `arc` is `first_jump` or more are long shortcuts of positive cost.
    """
    tails, heads = core.tails(), core.head
    roots = np.unique(heads[level.cell[tails] != level.cell[heads]])
    parent = (level.cell >> level.child_bits).astype(np.int64)
    sizes = np.bincount(parent)
    if sizes[parent[roots]].sum() * (len(candidates.head) + 20 * len(heads)) / len(parent) > _MOST_WORK:
        raise WayfrontError(
            f"This network does not divide into cells with short borders: {len(roots):,} nodes lie on one, and "
            "each needs a search. Use fewer cells, or an algorithm such as bidirectional or alt."
        )
    nodes = np.concatenate([np.flatnonzero(in_core), order[::-1]])
    nodes = nodes[np.argsort(parent[nodes], kind="stable")]
    number, first = inverse(nodes), offsets(sizes)
    connected = in_core & (connected_parts(tails, heads, len(parent), strong=True) == 0)
    renumbered, slots = candidates.among(nodes), candidates.slots_of(nodes)
    core_end = first[:-1] + np.bincount(parent[in_core], minlength=len(sizes))
    layout = _Layout(
        upward.among(nodes),
        renumbered,
        first.astype(np.uint32),
        core_end.astype(np.uint32),
        parent[nodes].astype(np.uint32),
        connected[nodes],
        np.bincount(parent[connected], minlength=len(sizes)),
        first_jump,
    )
    backward, root_flags, roots = core.among(nodes).reversed(), level.flags_of(roots), number[roots].astype(np.uint32)
    found = np.zeros((THREADS, len(slots)), np.uint64)

    def worker(flags: Array) -> Callable[[int, int], None]:
        front, goal = new_front(BACKWARD, backward), _ParentCell(layout, np.zeros(2, np.int64))
        rest = np.zeros(len(nodes), np.int64), flags, np.zeros(1, TALLY)
        run = _flag_from.specialised(front, goal, roots, root_flags, *rest)
        return lambda begin, end: run(front, goal, roots[begin:end], root_flags[begin:end], *rest)

    share_out("Setting arc flags", len(roots), list(map(worker, found)))
    flags = np.empty(len(slots), np.uint64)
    flags[slots] = np.bitwise_or.reduce(found)
    # An arc that ends in a cell may have passed its boundary on the way, or never left it.
    ends_inside = (parent[candidates.tails()] == parent[candidates.head]) & (candidates.arc < first_jump)
    return np.asarray(flags | level.flags_of(candidates.head) * ends_inside)


@rule
class Flagged(NamedTuple):
    """Follow only the arcs flagged for the goal's cell, on the lowest level where it shares a parent with the tail."""

    flags: Array  # by slot
    code: Array  # by node: its cell on the lowest level
    levels: Array  # by the number of low bits in which two codes differ: the level's shift, child mask and first flag
    wanted: Array  # likewise: the flag to test
    goal_code: Array  # one

    @staticmethod
    def of(flags: Array, code: Array, bits: Array) -> "Flagged":
        """`bits` has each level's child bits, from the lowest level up."""
        shifts, firsts = offsets(bits), offsets(1 << bits)
        rows = [
            (shifts[level], (1 << bits[level]) - 1, firsts[level])
            for level in (0, *np.repeat(np.arange(len(bits)), bits))
        ]
        return Flagged(flags, code, np.array(rows, np.uint64), np.zeros(len(rows), np.uint64), np.zeros(1, np.uint32))

    def aim(self, root: int, goal: int) -> None:
        self.goal_code[0] = self.code[goal]
        for row in range(len(self.levels)):
            shift, children, first_flag = self.levels[row]
            self.wanted[row] = uint64(1) << first_flag + (uint64(self.code[goal]) >> shift & children)

    def bars(self, tail: int, slot: int) -> bool:
        return not self.flags[slot] & self.wanted[uint32(bit_length(self.code[tail] ^ self.goal_code[0]))]

    def _open_slots(self, arcs: Adjacency, goal: int) -> Array:
        shifts, children, firsts = self.levels[np.frexp(self.code[arcs.tails()] ^ self.code[goal])[1]].T
        return np.asarray(self.flags >> firsts + (self.code[goal] >> shifts & children) & 1, bool)


def open_arcs(flagged: Flagged, arcs: Adjacency, goal: int) -> Array:
    """The arcs that a search for this goal may follow."""
    return np.asarray(arcs.arc[flagged._open_slots(arcs, goal)])
