"""Transit-node routing on a contraction hierarchy (Bast and others; Arz, Luxen and Sanders).

A long trip leaves its source's neighbourhood through one of a few access nodes, all from the top of the
hierarchy, and a table has the costs between those. If the two upward searches could meet below the top,
the trip is local and the hierarchy answers it instead.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import compiled_methods, inlined, kernel, subroutine, uint32
from ..errors import WayfrontError
from ..network.graph import Adjacency, Graph
from ..queues import QUEUES
from ..search.loop import TALLY, new_front
from ..search.method import Method
from ..search.queries import OneWay, Query
from ..search.recorders import BACKWARD, FORWARD, LABELLED, SETTLED, Recorder, Silent
from ..workers import report
from .ch import STALLED, Hierarchy
from .chase import gather_downwards
from .indexes import THREADS, Index, prepared, share_out, side_by_side
from .partition import partition

_REGION_BITS = 8
_MOST_TRANSIT_NODES = 6000
_MOST_ACCESS_NODES = 200  # for each node, on average
ENTRY = np.dtype([("cost", "i8"), ("node", "u4")], align=True)


class Access(NamedTuple):
    """Node v's access nodes, as rows of the table, are entries[ends[v + 1]:ends[v]]."""

    ends: Array
    entries: Array
    regions: Array  # by node: a bit for each region that its upward search visits below the top


@compiled_methods
class TableOrSearch(NamedTuple):
    forward: Access
    backward: Access
    table: Array
    first_transit: int
    hierarchy: Query
    trip: Array  # its source and target, whether the table answered it, and whether the hierarchy has searched
    unreported: Array  # a tally for the search that finds a looked-up trip's path

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        # An end with no access node is on an island, which the hierarchy searches in no time.
        shared = int(
            self.forward.ends[source] == self.forward.ends[source + 1]
            or self.backward.ends[target] == self.backward.ends[target + 1]
        )
        for word in range(self.forward.regions.shape[1]):
            shared |= self.forward.regions[source, word] & self.backward.regions[target, word] != 0
        self.trip[0], self.trip[1], self.trip[2], self.trip[3] = source, target, not shared, shared
        if shared:
            return _search(self.hierarchy, source, target, tally, recorder)
        leaving, arriving = self.forward, self.backward
        best = INFINITY
        for one in range(leaving.ends[source + 1], leaving.ends[source]):
            for other in range(arriving.ends[target + 1], arriving.ends[target]):
                between = self.table[leaving.entries[one]["node"], arriving.entries[other]["node"]]
                best = min(best, leaving.entries[one]["cost"] + between + arriving.entries[other]["cost"])
        tally[0]["lookups"] = _visit(leaving, source, FORWARD, self, tally, recorder) * _visit(
            arriving, target, BACKWARD, self, tally, recorder
        )
        return best

    def write_path(self, target: int, path: Array) -> int:
        if self.trip[2]:
            self.trip[3] = 1
            _search(self.hierarchy, self.trip[0], self.trip[1], self.unreported, Silent(0))
        return self.hierarchy.write_path(target, path)

    def finish(self, tally: Array) -> None:
        if self.trip[3]:
            self.hierarchy.finish(self.unreported if self.trip[2] else tally)


@subroutine
def _search(hierarchy: Query, source: int, target: int, tally: Array, recorder: Recorder) -> int:
    return hierarchy.search(source, target, tally, recorder)


@inlined
def _visit(access: Access, node: int, side: int, query: TableOrSearch, tally: Array, recorder: Recorder) -> int:
    """Count an end of the trip and its access nodes as settled, and return how many of those there are."""
    count = int(access.ends[node]) - int(access.ends[node + 1])
    visited = count + (node < query.first_transit)
    tally[0]["settled"] += visited
    tally[0]["max_queue"] = 1
    if recorder.is_on():
        for place in range(count - visited, count):
            entry = access.entries[access.ends[node + 1] + max(place, 0)]
            at, cost = (node, 0) if place < 0 else (uint32(query.first_transit + entry["node"]), entry["cost"])
            recorder.record(LABELLED, side, at, NONE, cost, cost)
            recorder.record(SETTLED, side, at, NONE, cost, cost)
    return count


@kernel
def _fill_rows(query: OneWay, down: Adjacency, begin: int, end: int, table: Array, tally: Array) -> None:
    """An upward search from each transit node, and a sweep down over the rest."""
    for source in range(begin, end):
        query.search(uint32(source), uint32(NONE), tally, Silent(0))
        row = table[source]
        for node in range(len(row) - 1, -1, -1):
            least = query.front.labels.cost[node]
            for slot in range(down.first[node], down.first[node + 1]):
                least = min(least, row[down.head[slot]] + down.cost[slot])
            row[node] = least
        query.finish(tally)


@kernel
def _find_access(
    upward: Adjacency,
    table: Array,
    backwards: bool,
    begin: int,
    ends: Array,
    entries: Array,
    costs: Array,
    found: Array,
) -> int:
    """From node `begin` down: those of the access nodes above that are not as cheap to reach through another.

    Returns the next node to do, after a while or when `entries` is full.
    """
    for node in range(begin, max(begin - 2000, -1), -1):
        if ends[node + 1] + len(table) > len(entries):
            return node
        count = 0
        for slot in range(upward.first[node], upward.first[node + 1]):
            for entry in entries[ends[upward.head[slot] + 1] : ends[upward.head[slot]]]:
                if costs[entry["node"]] == INFINITY:
                    found[count] = entry["node"]
                    count += 1
                costs[entry["node"]] = min(costs[entry["node"]], upward.cost[slot] + entry["cost"], INFINITY - 1)
        ends[node] = ends[node + 1]
        for access in found[:count]:
            # One that is dropped no longer counts, or two that are equally good would drop each other.
            for other in found[:count]:
                between = table[access, other] if backwards else table[other, access]
                if other != access and costs[other] + between <= costs[access]:
                    costs[access] = INFINITY
                    break
        for access in found[:count]:
            if costs[access] < INFINITY:
                entries[ends[node]]["node"], entries[ends[node]]["cost"] = access, costs[access]
                ends[node] += 1
                costs[access] = INFINITY
    return max(begin - 2000, -1)


def _access_nodes(upward: Adjacency, table: Array, backwards: bool) -> tuple[Array, Array]:
    count, top = len(upward.first) - 1, len(table)
    ends, entries = np.zeros(count + 1, np.uint32), np.zeros(6 * count + 2 * top, ENTRY)
    ends[count - top :], entries["node"][:top] = np.arange(top, -1, -1), np.arange(top)[::-1]
    node, scratch = count - top - 1, (np.full(top, INFINITY), np.zeros(top, np.uint32))
    while node >= 0:
        report("Finding access nodes", 1 - node / count)
        if ends[node + 1] + top > len(entries):
            if len(entries) > _MOST_ACCESS_NODES * count:
                raise WayfrontError(
                    "This network's long trips do not gather on a few roads, so transit nodes cannot help. Use ch."
                )
            entries = np.concatenate([entries, np.zeros_like(entries)]).astype(ENTRY)
        node = _find_access(upward, table, backwards, node, ends, entries, *scratch)
    return ends, entries[: ends[0] + 1].copy()


def _build(graph: Graph, hierarchy: Hierarchy, first: int) -> Index:
    top = np.arange(first, graph.node_count)
    up, down, table = hierarchy.up.among(top), hierarchy.down.among(top), np.empty((len(top), len(top)), np.int64)

    def worker() -> Callable[[int, int], None]:
        query, tally = OneWay(new_front(FORWARD, up)), np.zeros(1, TALLY)
        fill = _fill_rows.specialised(query, down, 0, 0, table, tally)
        return lambda begin, end: fill(query, down, begin, end, table, tally)

    share_out("Filling the distance table", len(top), [worker() for _ in range(THREADS)])
    lists = side_by_side(
        [partial(_access_nodes, hierarchy.up, table, False), partial(_access_nodes, hierarchy.down, table, True)]
    )
    bits = min(_REGION_BITS, graph.node_count.bit_length())
    region = partition(graph, graph.forward, np.ones(graph.node_count, np.bool_), bits)[hierarchy.order[:first]]
    index: Index = {"table": table}
    for name, arcs, (ends, entries) in zip(("up", "down"), (hierarchy.up, hierarchy.down), lists, strict=True):
        regions = np.zeros((graph.node_count, (1 << _REGION_BITS) // 64), np.uint64)
        regions[np.arange(first), region >> 6] = np.uint64(1) << (region & 63).astype(np.uint64)
        gather_downwards(arcs, first, regions)
        index |= {f"{name}_ends": ends, f"{name}_entries": entries.view(np.int64), f"{name}_regions": regions}
    return index


def set_up(graph: Graph, use_cache: bool, *, queue: str) -> Method:
    hierarchy, count = Hierarchy.of(graph, use_cache).by_rank(), graph.node_count
    first = count - min(round(5 * math.sqrt(count)), _MOST_TRANSIT_NODES, (count + 2) // 3)
    index, preparation = prepared("transit-nodes", graph, partial(_build, hierarchy=hierarchy, first=first), use_cache)
    sides = [
        Access(index[f"{name}_ends"], index[f"{name}_entries"].view(ENTRY), index[f"{name}_regions"])
        for name in ("up", "down")
    ]
    new_search = hierarchy.searches(queue)

    def new_query() -> TableOrSearch:
        return TableOrSearch(
            sides[0], sides[1], index["table"], first, new_search(), np.zeros(4, np.uint32), np.zeros(1, TALLY)
        )

    def access(source: int, target: int) -> list[Array]:
        return [
            first + each.entries["node"][each.ends[node + 1] : each.ends[node]]
            for each, node in zip(sides, (source, target), strict=True)
        ]

    return Method(
        hierarchy.numbering,
        new_query,
        preparation.plus(hierarchy.preparation),
        hierarchy.shortcuts,
        rescans=QUEUES[queue].rescans,
        explain=lambda pruning: STALLED,
        many_to_many=hierarchy.many_to_many,
        insights=hierarchy.insights._replace(transit=np.arange(first, count), access=access),
    )
