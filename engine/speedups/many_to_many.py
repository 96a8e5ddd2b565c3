"""Tables of costs on a contraction hierarchy, by buckets (Knopp and others).

The upward search from each target leaves an entry at every node it settles. The upward search from each
source then meets all the targets at once, by reading the entries at the nodes that it settles.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import INFINITY, NONE, Array, offsets
from ..compiling import inlined, kernel, uint32
from ..search.loop import TALLY, Front
from ..search.method import Shortcuts
from ..search.queries import OneWay
from ..search.recorders import Silent
from ..workers import report

# `cost` decides; `value` is the same way's sum of the metric's own numbers.
ENTRY = np.dtype([("cost", "i8"), ("value", "f8"), ("node", "u4"), ("column", "u4")], align=True)
_BATCH = 200


@kernel
def _add_up_shortcuts(shortcuts: Shortcuts, values: Array) -> None:
    for place in range(len(shortcuts.halves)):
        values[shortcuts.first_number + place] = values[shortcuts.halves[place, 0]] + values[shortcuts.halves[place, 1]]


@inlined
def _value_at(front: Front, node: int, values: Array) -> float:
    total = 0.0
    while front.labels.parent[node] != NONE:
        total += values[front.graph.arc[front.labels.slot[node]]]
        node = front.labels.parent[node]
    return total


@kernel
def _leave_entries(
    query: OneWay, targets: Array, begin: int, values: Array, entries: Array, tally: Array
) -> tuple[int, int]:
    """For as many targets from `begin` as surely fit. Returns the next target, and the number of entries."""
    front, labels = query.front, query.front.labels
    column, count = begin, 0
    while column < min(len(targets), begin + _BATCH) and count + len(labels.cost) <= len(entries):
        query.search(targets[column], uint32(NONE), tally, Silent(0))
        for node in labels.reached[: labels.reached_count[0]]:
            if not front.rule.prunes(node, labels):
                entry = entries[count]
                entry["cost"], entry["value"] = labels.cost[node], _value_at(front, node, values)
                entry["node"], entry["column"] = node, column
                count += 1
        query.finish(tally)
        column += 1
    return column, count


@kernel
def _read_entries(
    query: OneWay, sources: Array, values: Array, first: Array, entries: Array, best: Array, table: Array, tally: Array
) -> None:
    front, labels = query.front, query.front.labels
    for row in range(len(sources)):
        for column in range(len(best)):
            best[column], table[row, column] = INFINITY, np.inf
        query.search(sources[row], uint32(NONE), tally, Silent(0))
        for node in labels.reached[: labels.reached_count[0]]:
            if first[node] < first[node + 1] and not front.rule.prunes(node, labels):
                cost, value = labels.cost[node], _value_at(front, node, values)
                for entry in entries[first[node] : first[node + 1]]:
                    if cost + entry["cost"] < best[entry["column"]]:
                        best[entry["column"]] = cost + entry["cost"]
                        table[row, entry["column"]] = value + entry["value"]
        query.finish(tally)


def bucket_table(
    new_front: Callable[[int], Front], shortcuts: Shortcuts, sources: Array, targets: Array, metric: Array
) -> Array:
    forward, backward, tally = OneWay(new_front(0)), OneWay(new_front(1)), np.zeros(1, TALLY)
    count = len(forward.front.labels.cost)
    values = np.concatenate([metric, np.zeros(len(shortcuts.halves))])
    _add_up_shortcuts(shortcuts, values)
    room = np.empty(count + 500 * _BATCH, ENTRY)
    found, done = [room[:0]], 0
    while done < len(targets):
        report("Searching from the targets", done / len(targets))
        done, used = _leave_entries(backward, targets, done, values, room, tally)
        found.append(room[:used].copy())
    entries = np.concatenate(found, dtype=ENTRY)
    first = offsets(np.bincount(entries["node"], minlength=count)).astype(np.uint64)
    entries = entries[np.argsort(entries["node"], kind="stable")]
    table, best = np.empty((len(sources), len(targets))), np.empty(len(targets), np.int64)
    for begin in range(0, len(sources), _BATCH):
        report("Filling the matrix", begin / len(sources))
        rows = slice(begin, begin + _BATCH)
        _read_entries(forward, sources[rows], values, first, entries, best, table[rows], tally)
    return table
