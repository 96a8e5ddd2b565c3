"""Feeds to test on, and a brute-force reading of them that shares nothing with the engine's."""

import csv
import datetime
import heapq
import io
import itertools
import math
import re
import zipfile
from collections import defaultdict
from typing import NamedTuple

from tests.internals import data_of
from wayfront.engine.transit.automaton import automaton_for

LETTERS = "wckbtrfw"  # the last is for a change between two stops that a rule promises
CHANGE = 7
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def seconds_of(text):
    hours, minutes, seconds = map(int, text.split(":"))
    return hours * 3600 + minutes * 60 + seconds


def write_feed(path, tables):
    """Each table is a list of dicts, or CSV text."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, rows in tables.items():
            text = io.StringIO()
            if rows and not isinstance(rows, str):
                writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
                writer.writeheader()
                writer.writerows(rows)
            if rows:
                archive.writestr(f"{name}.txt", text.getvalue() or rows)
    return path


class Call(NamedTuple):
    stop: str
    arrival: int
    departure: int
    picks_up: bool
    drops_off: bool


class Run(NamedTuple):
    trip: dict
    letter: str
    line: str
    calls: list
    day: int  # its service day, counted from that of the journey


class PlainFeed:
    def __init__(self, path, change_time=60):
        self.change_time = change_time
        with zipfile.ZipFile(path) as archive:
            texts = {name[:-4]: archive.read(name).decode("utf-8-sig") for name in archive.namelist()}
        self.tables = defaultdict(list)
        for name, text in texts.items():
            self.tables[name] = list(csv.DictReader(io.StringIO(text), skipinitialspace=True))
        self.stops = {row["stop_id"]: row for row in self.tables["stops"]}
        by_trip = defaultdict(list)
        for row in self.tables["stop_times"]:
            by_trip[row["trip_id"]].append(row)
        self.calls = {trip: self._calls(rows) for trip, rows in by_trip.items()}

    def _calls(self, rows):
        rows = sorted(rows, key=lambda row: int(row["stop_sequence"]))
        points = [self._point(row["stop_id"]) for row in rows]
        along = [0, *itertools.accumulate(_angle(*one, *other) for one, other in itertools.pairwise(points))]
        times = {
            at: (seconds_of(row["arrival_time"]), seconds_of(row["departure_time"]))
            for at, row in enumerate(rows)
            if row["arrival_time"]
        }
        for before, after in itertools.pairwise(list(times)):
            for at in range(before + 1, after):
                whole = along[after] - along[before]
                share = (along[at] - along[before]) / whole if whole else (at - before) / (after - before)
                times[at] = (times[before][1] + round(share * (times[after][0] - times[before][1])),) * 2
        return [
            Call(row["stop_id"], *times[at], row.get("pickup_type") != "1", row.get("drop_off_type") != "1")
            for at, row in enumerate(rows)
        ]

    def services(self, day):
        text = f"{day:%Y%m%d}"
        weekly = self.tables["calendar"]
        running = {
            row["service_id"]
            for row in weekly
            if row[WEEKDAYS[day.weekday()]] == "1" and row["start_date"] <= text <= row["end_date"]
        }
        for row in self.tables["calendar_dates"]:
            if row["date"] == text:
                (running.add if row["exception_type"] == "1" else running.discard)(row["service_id"])
        return running

    def runs(self, day):
        routes = {row["route_id"]: row for row in self.tables["routes"]}
        for ahead in (-2, -1, 0, 1):
            services = self.services(day + datetime.timedelta(ahead))
            for trip in (trip for trip in self.tables["trips"] if trip["service_id"] in services):
                calls, route = self.calls[trip["trip_id"]], routes[trip["route_id"]]
                starts = [
                    range(seconds_of(row["start_time"]), seconds_of(row["end_time"]), int(row["headway_secs"]))
                    for row in self.tables["frequencies"]
                    if row["trip_id"] == trip["trip_id"]
                ]
                for start in itertools.chain(*starts) if starts else [calls[0].departure]:
                    shift = 86_400 * ahead + start - calls[0].departure
                    shifted = [
                        call._replace(arrival=call.arrival + shift, departure=call.departure + shift) for call in calls
                    ]
                    yield Run(trip, "trrbf"[int(route["route_type"])], route["route_short_name"], shifted, ahead)

    def rule(self, arriving, from_stop, leaving, to_stop):
        """The least wait, and whether the feed promises that it is enough."""
        fitting = []
        for row in self.tables["transfers"]:
            ends = ("from", arriving, from_stop), ("to", leaving, to_stop)
            if row["transfer_type"] not in "45" and all(
                row[f"{end}_stop_id"] in (stop, self.stops[stop].get("parent_station"))
                and all(row.get(f"{end}_{key}") in (None, "", trip[key]) for key in ("route_id", "trip_id"))
                for end, trip, stop in ends
            ):
                rank = [sum(bool(row.get(f"{end}_{key}")) for end, _, _ in ends) for key in ("trip_id", "route_id")]
                rank.append(sum(row[f"{end}_stop_id"] == stop for end, _, stop in ends))
                walk = int(2 * 6_371_008.8 * _angle(*self._point(from_stop), *self._point(to_stop)) * 3.6 / 5)
                wait, promised = {
                    "0": (walk, True) if any(rank[:2]) else (self.change_time, False),
                    "1": (0, True),
                    "2": (int(row["min_transfer_time"] or 0), True),
                    "3": (math.inf, False),
                }[row["transfer_type"]]
                fitting.append((rank, wait, not promised))
        _, wait, doubtful = max(fitting, default=(None, self.change_time, True))
        return wait, not doubtful

    def goes_on_as(self, trip):
        kinds = defaultdict(set)
        for row in self.tables["transfers"]:
            if row.get("from_trip_id") == trip["trip_id"]:
                kinds[row.get("to_trip_id")].add(row["transfer_type"])
        return [other for other, listed in kinds.items() if "4" in listed and "5" not in listed]

    def lets_stay(self, run, next_run):
        """Whether one may stay on board between two runs that follow each other in a block."""
        ids, stops = (run.trip["trip_id"], next_run.trip["trip_id"]), (run.calls[-1].stop, next_run.calls[0].stop)
        rows = [row for row in self.tables["transfers"] if row["transfer_type"] == "5"]
        if self.goes_on_as(run.trip) or any((row["from_trip_id"], row["to_trip_id"]) == ids for row in rows):
            return False
        one, other = (self.stops[stop].get("parent_station") for stop in stops)
        is_near = 2 * 6_371_008.8 * _angle(*self._point(stops[0]), *self._point(stops[1])) <= 200
        return run.letter == next_run.letter and (is_near or bool(one and one == other))

    def _point(self, stop):
        return [math.radians(float(self.stops[stop][axis])) for axis in ("stop_lat", "stop_lon")]


def _angle(lat1, lon1, lat2, lon2):
    return math.asin(
        math.sqrt(math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2)
    )


class TimeExpanded:
    """Dijkstra's algorithm over every event of every vehicle, remembering the last one alighted from.

    It takes the streets from the network, and the automaton, which another test checks against Python's `re`.
    """

    def __init__(self, network, feeds, day):
        data, self.day = data_of(network), day
        ids = network.ids.tolist()
        columns = data.tails, data.heads, data.modes, data.metrics[network.metrics[0]].values
        self.arcs = [
            (ids[tail], ids[head], mode, cost)
            for tail, head, mode, cost in zip(*(each.tolist() for each in columns), strict=True)
        ]
        self.streets = defaultdict(list)
        for tail, *rest in self.arcs:
            if rest[1] < 3:
                self.streets[tail].append(rest)
        # The stops that vehicles call at are numbered -1, -2, … in the order of the feeds and their stops.txt.
        called = [{call.stop for calls in feed.calls.values() for call in calls} for feed in feeds]
        stops = [(feed, stop) for feed, used in zip(feeds, called, strict=True) for stop in feed.stops if stop in used]
        self.node = {stop: -number for number, stop in enumerate(stops, 1)}
        self.runs = [(feed, run) for feed in feeds for run in feed.runs(day)]
        self.leaving = defaultdict(list)
        for number, (feed, run) in enumerate(self.runs):
            for at, call in enumerate(run.calls[:-1]):
                if call.picks_up:
                    self.leaving[self.node[feed, call.stop]].append((number, at))

    def seconds(self, source, target, start, rule):
        moves, accepting = (table.tolist() for table in automaton_for(rule))
        order, done = itertools.count(), set()
        queue = [(start, 0, ("at", source, 0, None))]
        while queue:
            time, _, event = heapq.heappop(queue)
            if event not in done:
                done.add(event)
                if event[:2] == ("at", target) and accepting[event[2]]:
                    return time - start
                for later, following in (self._on_street if event[0] == "at" else self._on_board)(
                    time, moves, *event[1:]
                ):
                    if following[2] >= 0 and following not in done:
                        heapq.heappush(queue, (later, next(order), following))
        return math.inf

    def _on_street(self, time, moves, node, state, alighted):
        feed = alighted and self.runs[alighted[0]][0]
        if feed and not feed.tables["transfers"] and time >= self._call(*alighted).arrival + feed.change_time:
            alighted = None  # it can no longer matter
        for head, mode, cost in self.streets[node]:
            yield time + cost, ("at", head, moves[state][mode], alighted)
        for number, at in self.leaving[node]:
            leaves = self.runs[number][1].calls[at].departure
            if leaves >= time - 1e-6 and self._may_change(alighted, (number, at)):
                yield leaves, ("on", number, state, at)

    def _on_board(self, time, moves, number, state, at):
        feed, run = self.runs[number]
        call, state = run.calls[at + 1], moves[state][LETTERS.index(run.letter)]
        if at + 2 < len(run.calls):
            yield call.departure, ("on", number, state, at + 1)
        if call.drops_off:
            yield call.arrival, ("at", self.node[feed, call.stop], state, (number, at + 1))
            for other, place in self._promised((number, at + 1)) if state >= 0 else ():
                yield self._call(other, place).departure, ("on", other, moves[state][0], place)
        for other in self._continuations(number) if at + 2 == len(run.calls) and state >= 0 else ():
            first = self._call(other, 0)
            moved = state if first.stop == call.stop else moves[state][LETTERS.index(run.letter)]
            yield first.departure, ("on", other, moved, 0)

    def _call(self, number, at):
        return self.runs[number][1].calls[at]

    def _rule(self, alighted, boarding):
        (feed, one), (_, other) = self.runs[alighted[0]], self.runs[boarding[0]]
        return feed.rule(one.trip, self._call(*alighted).stop, other.trip, self._call(*boarding).stop)

    def _promised(self, alighted):
        """The departures from other stops that can be caught, however long the walk."""
        feed, stop = self.runs[alighted[0]][0], self._call(*alighted).stop
        others = [node for (own, other), node in self.node.items() if own is feed and other != stop]
        boardings = [each for node in others for each in self.leaving[node]] if feed.tables["transfers"] else []
        return [each for each in boardings if self._rule(alighted, each)[1] and self._may_change(alighted, each)]

    def _continuations(self, number):
        feed, run = self.runs[number]
        for trip in feed.goes_on_as(run.trip):
            waits = [
                (other.calls[0].departure - run.calls[-1].arrival, place)
                for place, (own, other) in enumerate(self.runs)
                if own is feed and other.trip["trip_id"] == trip
            ]
            yield from [place for wait, place in sorted(waits) if 0 <= wait < 43_200][:1]
        by_frequency = {row["trip_id"] for row in feed.tables["frequencies"]}
        block = sorted(
            (other.calls[0].departure, place)
            for place, (own, other) in enumerate(self.runs if run.trip.get("block_id") else ())
            if (own, other.day, other.trip.get("block_id")) == (feed, run.day, run.trip["block_id"])
            and other.trip["trip_id"] not in by_frequency
        )
        for (_, place), (leaves, following) in itertools.pairwise(block):
            if place == number and leaves >= run.calls[-1].arrival and feed.lets_stay(run, self.runs[following][1]):
                yield following

    def _may_change(self, alighted, boarding):
        if alighted is None:
            return True
        feed = self.runs[alighted[0]][0]
        least = self._rule(alighted, boarding)[0] if feed is self.runs[boarding[0]][0] else feed.change_time
        return self._call(*boarding).departure - self._call(*alighted).arrival >= least

    def check(self, route, source, target, start, rule):
        """The itinerary can really be travelled, spells the rule, and takes what it says."""
        assert re.fullmatch(rule, "".join(leg.mode * len(leg.arcs) for leg in route.legs))
        assert route.arcs == [arc for leg in route.legs for arc in leg.arcs]
        assert [self.arcs[arc][0] for arc in route.arcs] + [target] == route.nodes
        assert [source] + [self.arcs[arc][1] for arc in route.arcs] == route.nodes
        time, alighted, seated = start, [None], []
        for leg in route.legs:
            assert {LETTERS[self.arcs[arc][2]] for arc in leg.arcs} == {leg.mode}
            assert (leg.source, leg.target) == (self.arcs[leg.arcs[0]][0], self.arcs[leg.arcs[-1]][1])
            time += leg.wait
            if self.arcs[leg.arcs[0]][2] == CHANGE:
                # The boardings that this change is good for, which is all that may follow it.
                promised = [(one, each) for one in alighted for each in self._promised(one)]
                alighted, seated = [], [each for one, each in promised if self._rule(one, each)[0] == leg.cost]
                assert (len(leg.arcs), bool(seated)) == (1, True), leg
            elif leg.line is None:
                assert (leg.wait, bool(alighted)) == (0, True)
                assert math.isclose(leg.cost, sum(self.arcs[arc][3] for arc in leg.arcs), abs_tol=1e-6)
                seated = []
            else:
                boardings = [
                    each for each in self.leaving[leg.source] if any(self._may_change(one, each) for one in alighted)
                ]
                alighted, seated = self._after_ride(leg, time, boardings + seated)
                assert alighted or seated, leg
            time += leg.cost
            moment = datetime.datetime.fromisoformat(leg.arrival) - datetime.datetime.combine(self.day, datetime.time())
            assert abs(moment.total_seconds() - time) <= 0.5001
        assert alighted
        assert math.isclose(time - start, route.cost, abs_tol=1e-6)

    def _after_ride(self, leg, time, boardings):
        """Where one may have alighted, and where one may still be seated."""
        alighted, seated, nodes = [], [], [leg.source, *(self.arcs[arc][1] for arc in leg.arcs)]
        for number, at in boardings:
            feed, run = self.runs[number]
            calls = run.calls[at : at + len(nodes)]
            own = [self.node[feed, call.stop] for call in calls]
            named = (run.line, run.trip.get("trip_headsign") or None) == (leg.line, leg.headsign)
            if named and (calls[0].departure, calls[-1].arrival) == (round(time), round(time + leg.cost)):
                if own == nodes and calls[-1].drops_off:
                    alighted.append((number, at + len(leg.arcs)))
                for other in self._continuations(number) if at + len(calls) == len(run.calls) else ():
                    start = self.node[feed, self._call(other, 0).stop]
                    seated += [(other, 0)] * (nodes == own + [start] * (start != own[-1]))
        return alighted, seated
