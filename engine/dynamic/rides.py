"""A day's timetable as nodes and arcs: the realistic time-dependent model of Pyrga, Schulz, Wagner and Zaroliagis.

Each lane has a ride node at each stop but its last, which means "on board, as it leaves". One boards from the stop,
rides on to the next ride node, or rides to the next stop and alights. Where the feed restricts changing, one alights
at an arrival node first, which the search remembers until the restriction lapses.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Array, offsets
from ..formats.gtfs.feed import ANY, Feed, Transfer
from .automaton import STAY
from .lanes import Lane
from .voyage import ALIGHT, BOARD, FIXED, RIDE, Restrictions

# The arc is left at times[begin:begin + count], and its head reached at times[reach:reach + count].
STEP = np.dtype([(name, "i8") for name in ("tail", "head", "arc", "least", "begin", "count", "reach", "mode", "kind")])


class Rides(NamedTuple):
    lanes: list[Lane]
    first_nodes: Array  # by lane: its first ride node. The arrival nodes follow the last lane's.
    positions: Array  # by new node: its stop
    steps: Array
    times: Array
    restrictions: Restrictions


def rides_of(lanes: list[Lane], inner: Array, node_count: int) -> Rides:
    """`inner` has the search's number for each position. The new nodes are numbered from `node_count`."""
    first_nodes = node_count + offsets(np.array([len(lane.arrivals) - 1 for lane in lanes], np.int64))
    first_times = offsets(np.array([2 * lane.arrivals.size for lane in lanes], np.int64))
    arrivals = _Arrivals(lanes, first_nodes)
    steps, positions, times = [np.zeros(0, STEP)], [], [np.zeros(0, np.int64)]
    for lane, first_node, first_time in zip(lanes, first_nodes.tolist(), first_times.tolist(), strict=False):
        stops = lane.linked.nodes[lane.linked.feed.calls.stops[lane.calls]]
        steps += _steps(
            lane, inner[stops], arrivals.nodes_for(lane, inner[stops].astype(np.int64)), first_node, first_time
        )
        positions.append(stops[:-1])
        times += [lane.departures.ravel(), lane.arrivals.ravel()]
    stops = np.array(arrivals.positions, np.int64)
    onward = np.zeros(len(stops), STEP)
    onward["tail"], onward["head"] = first_nodes[-1] + np.arange(len(stops)), inner[stops]
    onward["arc"], onward["mode"], onward["kind"] = NONE, STAY, FIXED
    all_times = np.concatenate(times).astype(np.int32)
    return Rides(
        lanes,
        first_nodes,
        np.concatenate([*positions, stops]),
        np.concatenate([*steps, onward]),
        all_times,
        arrivals.restrictions(),
    )


def _steps(lane: Lane, stops: Array, alighting: Array, first_node: int, first_time: int) -> Iterator[Array]:
    feed, (size, runs) = lane.linked.feed, lane.arrivals.shape
    on_board = first_node + np.arange(size - 1)
    board = np.zeros(size - 1, STEP)
    board["begin"] = board["reach"] = first_time + runs * np.arange(size - 1)
    board["count"] = runs
    ride = board.copy()
    board["tail"], board["head"], board["arc"], board["mode"], board["kind"] = stops[:-1], on_board, NONE, STAY, BOARD
    ride["tail"], ride["arc"], ride["mode"] = on_board, lane.linked.hops[lane.calls][:-1], feed.line_modes[lane.line]
    alight = ride.copy()
    ride["head"], ride["kind"], ride["reach"] = on_board + 1, RIDE, ride["begin"] + runs
    alight["head"], alight["kind"], alight["reach"] = alighting[1:], ALIGHT, ride["reach"] + size * runs
    for steps, reached in ((ride, lane.departures), (alight, lane.arrivals)):
        steps["least"] = (reached[1:] - lane.departures[:-1]).min(axis=1)
    yield board[feed.calls.picks_up[lane.calls][:-1]]
    yield ride[:-1]
    yield alight[feed.calls.drops_off[lane.calls][1:]]


def _fits(line: int, trip: int, lane: Lane) -> bool:
    """A trip that a rule names has a lane to itself."""
    return bool(trip == lane.trips[0]) if trip != ANY else line in (ANY, lane.line)


class _Arrivals:
    """One node for each stop and set of restrictions that holds after alighting there."""

    def __init__(self, lanes: list[Lane], first_nodes: Array) -> None:
        self._first = int(first_nodes[-1])
        self.positions: list[int] = []
        self._waits: list[dict[int, int]] = []  # by arrival node and ride node: the least seconds between the two
        self._known: dict[object, int | None] = {}
        self._rules: dict[tuple[Feed, int], list[Transfer]] = defaultdict(list)
        self._leaving: dict[tuple[Feed, int], list[tuple[Lane, int]]] = defaultdict(list)
        for feed in {lane.linked.feed for lane in lanes}:
            for rule in feed.transfers:
                self._rules[feed, rule.from_stop].append(rule)
        for lane, first_node in zip(lanes, first_nodes.tolist(), strict=False):
            feed = lane.linked.feed
            for node, stop in enumerate(
                feed.calls.stops[lane.calls][:-1].tolist() if feed.transfers else [], first_node
            ):
                self._leaving[feed, stop].append((lane, node))

    def nodes_for(self, lane: Lane, stop_nodes: Array) -> Array:
        """Where one alights at each of a lane's stops."""
        feed = lane.linked.feed
        for place, stop in enumerate(feed.calls.stops[lane.calls].tolist() if feed.transfers else []):
            candidates = (*self._rules[feed, stop], *self._rules[feed, ANY])
            rules = tuple(rule for rule in candidates if _fits(rule.from_line, rule.from_trip, lane))
            if (feed, stop, rules) not in self._known:
                self._known[feed, stop, rules] = self._add(lane, stop, rules)
            stop_nodes[place] = self._known[feed, stop, rules] or stop_nodes[place]
        return stop_nodes

    def _add(self, arriving: Lane, stop: int, rules: tuple[Transfer, ...]) -> int | None:
        waits = {}
        for rule in sorted(rules, key=lambda rule: (rule.rank, rule.seconds)):
            for lane, node in self._leaving[arriving.linked.feed, stop if rule.to_stop == ANY else rule.to_stop]:
                if _fits(rule.to_line, rule.to_trip, lane):
                    waits[node] = rule.seconds
        if not any(waits.values()):
            return None
        self._waits.append({node: seconds for node, seconds in waits.items() if seconds})
        self.positions.append(int(arriving.linked.nodes[stop]))
        return self._first + len(self.positions) - 1

    def restrictions(self) -> Restrictions:
        return Restrictions(
            self._first,
            offsets(np.array(list(map(len, self._waits)), np.int64)),
            np.array([node for waits in self._waits for node in waits], np.uint32),
            np.array([seconds for waits in self._waits for seconds in waits.values()], np.int64),
            np.array([max(waits.values()) for waits in self._waits], np.int64),
        )
