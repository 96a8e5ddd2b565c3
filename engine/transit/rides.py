"""A day's timetable as nodes and arcs: the realistic time-dependent model of Pyrga, Schulz, Wagner and Zaroliagis.

Each pattern has a ride node at each stop but its last, which means "on board, as it leaves". One boards from the stop,
rides on to the next ride node, or rides to the next stop and alights. Where the feed restricts changing, one alights
at an arrival node first, which the search remembers until the restriction lapses.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..formats.gtfs.feed import ANY, Feed, Transfer
from ..support.arrays import NONE, Array, offsets
from .automaton import STAY
from .cost_model import ALIGHT, BOARD, FIXED, RIDE, TransferRules
from .trip_patterns import TripPattern

# The arc is left at times[begin:begin + count], and its head reached at times[reach:reach + count].
STEP = np.dtype([(name, "i8") for name in ("tail", "head", "arc", "least", "begin", "count", "reach", "mode", "kind")])


class Rides(NamedTuple):
    patterns: list[TripPattern]
    first_nodes: Array  # by pattern: its first ride node. The arrival nodes follow the last pattern's.
    positions: Array  # by new node: its stop
    steps: Array
    times: Array
    transfer_rules: TransferRules


def rides_of(patterns: list[TripPattern], node_of: Array, node_count: int) -> Rides:
    """`node_of` has the search's number for each position. The new nodes are numbered from `node_count`."""
    first_nodes = node_count + offsets(np.array([len(pattern.arrivals) - 1 for pattern in patterns], np.int64))
    first_times = offsets(np.array([2 * pattern.arrivals.size for pattern in patterns], np.int64))
    arrivals = _Arrivals(patterns, first_nodes)
    steps, positions, times = [np.zeros(0, STEP)], [], [np.zeros(0, np.int64)]
    for pattern, first_node, first_time in zip(patterns, first_nodes.tolist(), first_times.tolist(), strict=False):
        stops = pattern.linked.nodes[pattern.linked.feed.calls.stops[pattern.calls]]
        steps += _steps(
            pattern,
            node_of[stops],
            arrivals.nodes_for(pattern, node_of[stops].astype(np.int64)),
            first_node,
            first_time,
        )
        positions.append(stops[:-1])
        times += [pattern.departures.ravel(), pattern.arrivals.ravel()]
    stops = np.array(arrivals.positions, np.int64)
    onward = np.zeros(len(stops), STEP)
    onward["tail"], onward["head"] = first_nodes[-1] + np.arange(len(stops)), node_of[stops]
    onward["arc"], onward["mode"], onward["kind"] = NONE, STAY, FIXED
    all_times = np.concatenate(times).astype(np.int32)
    return Rides(
        patterns,
        first_nodes,
        np.concatenate([*positions, stops]),
        np.concatenate([*steps, onward]),
        all_times,
        arrivals.transfer_rules(),
    )


def _steps(pattern: TripPattern, stops: Array, alighting: Array, first_node: int, first_time: int) -> Iterator[Array]:
    feed, (size, runs) = pattern.linked.feed, pattern.arrivals.shape
    on_board = first_node + np.arange(size - 1)
    board = np.zeros(size - 1, STEP)
    board["begin"] = board["reach"] = first_time + runs * np.arange(size - 1)
    board["count"] = runs
    ride = board.copy()
    board["tail"], board["head"], board["arc"], board["mode"], board["kind"] = stops[:-1], on_board, NONE, STAY, BOARD
    ride["tail"] = on_board
    ride["arc"] = pattern.linked.hops[pattern.calls][:-1]
    ride["mode"] = feed.line_modes[pattern.line]
    alight = ride.copy()
    ride["head"], ride["kind"], ride["reach"] = on_board + 1, RIDE, ride["begin"] + runs
    alight["head"], alight["kind"], alight["reach"] = alighting[1:], ALIGHT, ride["reach"] + size * runs
    for steps, reached in ((ride, pattern.departures), (alight, pattern.arrivals)):
        steps["least"] = (reached[1:] - pattern.departures[:-1]).min(axis=1)
    yield board[feed.calls.picks_up[pattern.calls][:-1]]
    yield ride[:-1]
    yield alight[feed.calls.drops_off[pattern.calls][1:]]


def _fits(line: int, trip: int, pattern: TripPattern) -> bool:
    """A trip that a rule names has a pattern to itself."""
    return bool(trip == pattern.trips[0]) if trip != ANY else line in (ANY, pattern.line)


class _Arrivals:
    """One node for each stop and set of restrictions that holds after alighting there."""

    def __init__(self, patterns: list[TripPattern], first_nodes: Array) -> None:
        self._first = int(first_nodes[-1])
        self.positions: list[int] = []
        self._waits: list[dict[int, int]] = []  # by arrival node and ride node: the least seconds between the two
        self._known: dict[object, int | None] = {}
        self._rules: dict[tuple[Feed, int], list[Transfer]] = defaultdict(list)
        self._leaving: dict[tuple[Feed, int], list[tuple[TripPattern, int]]] = defaultdict(list)
        for feed in {pattern.linked.feed for pattern in patterns}:
            for rule in feed.transfers:
                self._rules[feed, rule.from_stop].append(rule)
        for pattern, first_node in zip(patterns, first_nodes.tolist(), strict=False):
            feed = pattern.linked.feed
            for node, stop in enumerate(
                feed.calls.stops[pattern.calls][:-1].tolist() if feed.transfers else [], first_node
            ):
                self._leaving[feed, stop].append((pattern, node))

    def nodes_for(self, pattern: TripPattern, stop_nodes: Array) -> Array:
        """Where one alights at each of a pattern's stops."""
        feed = pattern.linked.feed
        for place, stop in enumerate(feed.calls.stops[pattern.calls].tolist() if feed.transfers else []):
            candidates = (*self._rules[feed, stop], *self._rules[feed, ANY])
            rules = tuple(rule for rule in candidates if _fits(rule.from_line, rule.from_trip, pattern))
            if (feed, stop, rules) not in self._known:
                self._known[feed, stop, rules] = self._add(pattern, stop, rules)
            stop_nodes[place] = self._known[feed, stop, rules] or stop_nodes[place]
        return stop_nodes

    def _add(self, arriving: TripPattern, stop: int, rules: tuple[Transfer, ...]) -> int | None:
        waits = {}
        for rule in sorted(rules, key=lambda rule: (rule.rank, rule.seconds)):
            for pattern, node in self._leaving[arriving.linked.feed, stop if rule.to_stop == ANY else rule.to_stop]:
                if _fits(rule.to_line, rule.to_trip, pattern):
                    waits[node] = rule.seconds
        if not any(waits.values()):
            return None
        self._waits.append({node: seconds for node, seconds in waits.items() if seconds})
        self.positions.append(int(arriving.linked.nodes[stop]))
        return self._first + len(self.positions) - 1

    def transfer_rules(self) -> TransferRules:
        return TransferRules(
            self._first,
            offsets(np.array(list(map(len, self._waits)), np.int64)),
            np.array([node for waits in self._waits for node in waits], np.uint32),
            np.array([seconds for waits in self._waits for seconds in waits.values()], np.int64),
            np.array([max(waits.values()) for waits in self._waits], np.int64),
        )
