"""SHARC (Bauer and Delling): shortcuts and multi-level arc flags, for a search in one direction only.

docs/algorithms.md has the argument that the flags and the reach bounds spare the same shortest path.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from ..arrays import INFINITY, Array, offsets
from ..network.graph import Adjacency, Graph
from ..queues import QUEUES
from ..search.loop import new_front
from ..search.method import Insights, Method, Pruning, Shortcuts
from ..search.pruning import Both
from ..search.queries import OneWay
from ..search.recorders import BARRED, FORWARD
from ..search.runs import inner_costs_to_all
from ..search.unpacking import unpacking
from ..workers import report
from .bypassing import bypass_inside_cells, peel_and_partition
from .contraction import OUT, Contractor
from .flagging import Flagged, Level, flag_arcs, open_arcs
from .indexes import Index, packed, prepared, unpacked
from .landmarks import LandmarkIndex
from .partition import partition_name
from .reach import LowReach, explanation
from .reach_bounds import ReachBounds, typical_cost

_SMALLEST_CELL_BITS = 6  # lowest cells have some 64 nodes
_HOPS_AT_LOWEST_LEVEL, _HOPS_GROWTH = 30, 4
_LANDMARKS = 8


def _level_bits(node_count: int, levels: int, cells: int) -> Array:
    """How many times each level cuts its parent's cells in two, from the lowest level up."""
    available = node_count.bit_length() - 1
    top = max(min(cells.bit_length() - 1, available - levels), 1)
    below = min(max(available - _SMALLEST_CELL_BITS - top, levels - 1), 3 * (levels - 1))
    return np.array([*((below + level) // (levels - 1) for level in range(levels - 1)), top])


def _build(graph: Graph, bits: Array, method: str, with_reach: bool) -> Index:
    contractor, bounds = Contractor(graph), ReachBounds(graph.forward) if with_reach else None
    code = peel_and_partition(graph, contractor, int(bits.sum()), method)
    shifts, first_flags = offsets(bits).tolist(), offsets(1 << bits).tolist()
    levels = [Level(code >> shifts[at], int(bits[at]), first_flags[at]) for at in range(len(bits))]
    stages = []
    for at, level in enumerate(levels):
        before = len(contractor.order) if at else 0
        bypass_inside_cells(contractor, level.cell, _HOPS_AT_LOWEST_LEVEL * _HOPS_GROWTH**at)
        stages.append((contractor.core(), contractor.in_core.copy(), len(contractor.order)))
        if bounds:
            bounds.take_out(contractor, contractor.order[before:], bypassed=True)
            enough = INFINITY if level is levels[-1] else 8 * typical_cost(stages[-1][0])
            while bounds.can_go_on and bounds.threshold <= enough and (bounds.reach == INFINITY).any():
                bounds.bound_some(contractor)

    halves = contractor.halves
    first_jump = graph.arc_count + len(halves)
    jumps, jump_halves = _boundary_shortcuts(stages[-1][0], levels[-1].cell, first_jump)
    arcs = jumps.joined(contractor.all_arcs())
    tails, is_jump = arcs.tails(), arcs.arc >= first_jump
    rank = np.full(graph.node_count, graph.node_count)
    rank[contractor.order] = np.arange(len(contractor.order))
    # Down from a bypassed node a path cannot leave its cell, so on the lowest level that flag is the one.
    flags = levels[0].flags_of(tails) * ((code[tails] == code[arcs.head]) & ~is_jump)
    for level, (core, in_core, contracted) in zip(levels, stages, strict=True):
        rising = np.where(in_core[tails], in_core[arcs.head], rank[arcs.head] > rank[tails])
        candidates = rising & (~is_jump | (level is levels[-1]))
        upward, order = contractor.arcs(OUT, ~in_core), contractor.order[:contracted]
        flags[candidates] |= flag_arcs(core, in_core, upward, order, arcs.only(candidates), level, first_jump)
    # Searches spend their time in the upper cores, so those go side by side in memory.
    order = np.argsort(-sum(in_core.astype(np.int8) for _, in_core, _ in stages), kind="stable")
    arcs, flags = arcs.only(flags != 0), flags[flags != 0]
    index = {"order": order.astype(np.uint32), "code": code[order], "flags": flags[arcs.slots_of(order)]}
    index |= {"halves": np.concatenate([halves, jump_halves]), **packed("forward", arcs.among(order))}
    return index | ({"reach": bounds.reach[order]} if bounds else {})


def _boundary_shortcuts(core: Adjacency, cell: Array, first_number: int) -> tuple[Adjacency, Array]:
    """Shortcuts between the top level's busiest boundary nodes, each node's longest first; and their halves."""
    tails = core.tails()
    boundary = np.unique(tails[cell[tails] != cell[core.head]])
    nodes = np.union1d(tails, core.head)
    small = core.among(nodes)
    search = OneWay(new_front(FORWARD, small))
    labels = search.front.labels
    count = round(2 * math.sqrt(len(boundary)))

    def tree(root: int) -> tuple[Array, list[int]]:
        report("Adding boundary shortcuts")
        return inner_costs_to_all(search, root), labels.parent.tolist()

    # A node's importance is how many of a sample of shortest paths pass it.
    passes, random = np.zeros(len(nodes)), np.random.default_rng(0)
    for root in random.integers(len(nodes), size=min(count, 40)).tolist() if count else []:
        costs, parent = tree(root)
        for node in random.choice(np.flatnonzero(costs < INFINITY), 100).tolist():
            while node != root:
                passes[node] += 1
                node = parent[node]
    places = np.searchsorted(nodes, boundary)
    important = places[np.argsort(-passes[places], kind="stable")[:count]].tolist()

    halves: list[tuple[int, int]] = []
    jumps: list[tuple[int, int, int, int]] = []
    for root in important:
        costs, parent = tree(root)
        arc_to: dict[int, int] = {}
        for goal in sorted(important, key=lambda node: -costs[node]):
            if 0 < costs[goal] < INFINITY and parent[goal] != root and cell[nodes[goal]] != cell[nodes[root]]:
                missing, node = [], goal
                while node != root and node not in arc_to:
                    missing.append(node)
                    node = parent[node]
                for node in reversed(missing):
                    arc_to[node] = int(small.arc[labels.slot[node]])
                    if parent[node] != root:
                        halves.append((arc_to[parent[node]], arc_to[node]))
                        arc_to[node] = first_number + len(halves) - 1
                jumps.append((nodes[root], nodes[goal], costs[goal], arc_to[goal]))
    columns = np.array(jumps, np.int64).reshape(-1, 4).T
    return Adjacency.of(*columns, len(cell)), np.array(halves, np.uint32).reshape(-1, 2)  # type: ignore[call-arg]


def set_up(
    graph: Graph, use_cache: bool, *, levels: int, cells: str, partition: str, queue: str, bound: str = ""
) -> Method:
    """With `bound`, this is SHARC with reach."""
    bits, kind = _level_bits(graph.node_count, levels, int(cells)), QUEUES[queue]
    name = f"sharc {bits} {partition_name(graph, partition)} {bool(bound)}"
    index, preparation = prepared(
        name, graph, partial(_build, bits=bits, method=partition, with_reach=bool(bound)), use_cache
    )
    arcs, code, shortcuts = unpacked("forward", index), index["code"], Shortcuts(graph.arc_count, index["halves"])
    shifts = offsets(bits)[:-1].tolist()
    flagged = partial(Flagged.of, index["flags"], code, bits)
    insights = Insights(
        cells=[code >> shift for shift in shifts],
        flagged=lambda source, target: open_arcs(flagged(), arcs, target),
        arcs=arcs,
    )
    landmarks = LandmarkIndex.of(graph, use_cache, _LANDMARKS).reordered(index["order"]) if bound else None
    if landmarks:
        preparation = preparation.plus(landmarks.preparation)
        insights = insights._replace(
            landmarks=landmarks.nodes, landmarks_in_use=landmarks.in_use, heat=("Reach", index["reach"])
        )

    def new_query() -> OneWay:
        parts: dict[str, Any] = {"rule": flagged()}
        if landmarks:
            parts["rule"] = Both(parts["rule"], LowReach(index["reach"], landmarks.potential(FORWARD)))
            if bound == "guide":
                parts |= {"potential": landmarks.potential(FORWARD), "steepest": landmarks.steepest()}
        return OneWay(new_front(FORWARD, arcs, queue=kind, **parts))

    def explain(pruning: Pruning) -> str:
        if landmarks and pruning.kind != BARRED:
            return explanation(
                graph, index["reach"], pruning, landmarks.bound(FORWARD, pruning.node, pruning.root, pruning.goal)
            )
        level = max(
            at for at, shift in enumerate(shifts) if not at or (code[pruning.tail] ^ code[pruning.goal]) >> shift
        )
        return f"No flag for cell {code[pruning.goal] >> shifts[level]} of level {level + 1}, where B lies"

    return Method(
        graph.numbering.reordered(index["order"]),
        unpacking(graph, shortcuts, new_query),
        preparation,
        shortcuts,
        rescans=kind.rescans,
        explain=explain,
        insights=insights,
    )
