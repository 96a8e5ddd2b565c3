"""CHASE (Bauer and others): a contraction hierarchy with arc flags on its top."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiling import kernel
from ..network.graph import Adjacency, Graph
from ..queues import QUEUES
from ..search.method import Method, Pruning
from ..search.pruning import rule
from ..search.recorders import BARRED
from .ch import STALLED, Hierarchy
from .flagging import Level, flag_arcs
from .indexes import Index, prepared
from .partition import partition

_BITS = 6
_CORE_SHARE = 0.05
_LARGEST_CORE = 20_000  # every boundary node searches the whole core, so the work grows with its square


@rule
class CoreFlags(NamedTuple):
    """In the core, follow only arcs flagged for a cell in which the other end's search enters it."""

    flags: Array  # by slot
    first_in_core: int
    entered: Array  # by node: the flags of the cells in which the opposite search from there enters the core
    wanted: Array  # one

    def aim(self, root: int, goal: int) -> None:
        self.wanted[0] = self.entered[goal]

    def bars(self, tail: int, slot: int) -> bool:
        return bool(tail >= self.first_in_core and not self.flags[slot] & self.wanted[0])


@kernel
def gather_downwards(upward: Adjacency, below: int, sets: Array) -> None:
    """Give each of the lowest nodes the union of the bit sets of the nodes that its upward arcs lead to."""
    for node in range(below - 1, -1, -1):
        for slot in range(upward.first[node], upward.first[node + 1]):
            for word in range(sets.shape[1]):
                sets[node, word] |= sets[upward.head[slot], word]


def _build(graph: Graph, hierarchy: Hierarchy, first: int) -> Index:
    nodes = np.arange(first, graph.node_count)
    up, down = hierarchy.up.among(nodes), hierarchy.down.among(nodes)
    core, everything = up.joined(down.reversed()), np.ones(len(nodes), np.bool_)
    level = Level(partition(graph, core, everything, min(_BITS, max(len(nodes).bit_length() - 2, 1))), _BITS)
    nothing = up.only(np.zeros(len(up.head), np.bool_))
    index = {"cell": level.cell}
    for name, its_core, arcs, whole in (
        ("up", core, up, hierarchy.up),
        ("down", core.reversed(), down, hierarchy.down),
    ):
        flags = flag_arcs(its_core, everything, nothing, nodes[:0], arcs, level)
        index[f"{name}_flags"] = np.concatenate([np.zeros(whole.first[first], np.uint64), flags])
        entered = np.concatenate([np.zeros(first, np.uint64), level.flags_of(nodes - first)])
        gather_downwards(whole, first, entered.reshape(-1, 1))
        index[f"{name}_entered"] = entered
    return index


def set_up(graph: Graph, use_cache: bool, *, queue: str) -> Method:
    hierarchy, count = Hierarchy.of(graph, use_cache).by_rank(), graph.node_count
    first = count - max(min(round(_CORE_SHARE * count), _LARGEST_CORE), min((count + 1) // 2, 200))
    index, preparation = prepared("chase", graph, partial(_build, hierarchy=hierarchy, first=first), use_cache)

    def core_flags(side: int) -> CoreFlags:
        own, opposite = ("down", "up") if side else ("up", "down")
        return CoreFlags(index[f"{own}_flags"], first, index[f"{opposite}_entered"], np.zeros(1, np.uint64))

    def explain(pruning: Pruning) -> str:
        if pruning.kind != BARRED:
            return STALLED
        wanted = int(core_flags(pruning.side).entered[pruning.goal])
        cells = ", ".join(str(cell) for cell in range(1 << _BITS) if wanted >> cell & 1) or "none"
        return f"No flag for the cells where {'BA'[pruning.side]} joins the core: {cells}"

    def flagged(source: int, target: int) -> Array:
        return np.asarray(hierarchy.up.arc[index["up_flags"] & index["down_entered"][target] != 0])

    cells = np.concatenate([np.full(first, -1), index["cell"]])
    return Method(
        hierarchy.numbering,
        hierarchy.searches(queue, core_flags),
        preparation.plus(hierarchy.preparation),
        hierarchy.shortcuts,
        rescans=QUEUES[queue].rescans,
        explain=explain,
        many_to_many=hierarchy.many_to_many,
        insights=hierarchy.insights._replace(cells=[cells], flagged=flagged),
    )
