"""Small networks with shapes and turn rules, and a brute-force search over their arcs that shares nothing with the
engine's graphs: it remembers the last arcs taken, and looks each rule up as it goes."""

import heapq
import math
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise

import numpy as np
import pytest
import shapely
from hypothesis import strategies as st

from tests import graphs
from wayfront.engine import Network
from wayfront.engine.network.builder import build
from wayfront.engine.network.kinds import DESTINATION_ONLY
from wayfront.engine.network.tables import Bends, Metric, Tables, TurnRules
from wayfront.engine.routing import RoadNetwork


@dataclass
class Town:
    points: list  # by node: (x, y)
    arcs: list  # of (tail, head, cost)
    bends: list  # by arc: its points between
    rules: dict  # penalties by the arcs taken in a row
    local: frozenset = frozenset()  # the arcs that a route may take only at its start and at its end

    def network(self):
        tails, heads, costs = (np.array([arc[place] for arc in self.arcs]) for place in range(3))
        first = np.cumsum([0, *map(len, self.bends)])
        bends = Bends(first, *np.array([point for bends in self.bends for point in bends]).reshape(-1, 2).T.copy())
        ids, metrics = np.arange(len(self.points)), {"weight": Metric(costs)}
        tables = Tables("Town", ids, tails, heads, metrics, *np.array(self.points).T.copy(), bends=bends, snap="road")
        tables.turns = TurnRules.of(self.rules)
        if self.local:
            tables.kinds = np.isin(np.arange(len(tails)), list(self.local)).astype(np.uint8) * DESTINATION_ONLY
        return Network(RoadNetwork(build(tables)))

    @cached_property
    def lines(self):
        """By arc."""
        shapes = zip(self.arcs, self.bends, strict=True)
        return np.array(
            [shapely.LineString([self.points[tail], *bends, self.points[head]]) for (tail, head, _), bends in shapes]
        )

    def some_point(self, random):
        """On a road."""
        point = random.choice(self.lines).interpolate(random.uniform(0.05, 0.95), normalized=True)
        return point.x, point.y

    def arcs_through(self, point):
        """With the fraction of each at which the point lies."""
        lines, point = self.lines, shapely.Point(point)
        near = np.flatnonzero(shapely.distance(lines, point) < 1e-9)
        return dict(zip(near.tolist(), shapely.line_locate_point(lines[near], point, normalized=True), strict=True))

    def penalty(self, arcs):
        """For the rules that end with the last of these arcs."""
        return sum(self.rules.get(tuple(arcs[-length:]), 0) for length in range(2, len(arcs) + 1))

    def least_cost(self, source, target, arc_cost=None):
        """Each end is a node, or what `arcs_through` gives. `arc_cost` takes an arc and the cost on entering it."""
        arc_cost = arc_cost or (lambda arc, cost: self.arcs[arc][2])
        memory, leaving = max(map(len, self.rules), default=2) - 1, {}
        for arc, (tail, _, _) in enumerate(self.arcs):
            leaving.setdefault(tail, []).append(arc)
        starts, stops = (end if isinstance(end, dict) else {} for end in (source, target))
        along = [(stops[arc] - at) * arc_cost(arc, 0) for arc, at in starts.items() if stops.get(arc, -1) >= at]
        best, done, order = min(along, default=math.inf), set(), count()
        # The stage is 0 on the first local arcs, 1 on public ones, and 2 on the last local ones.
        queue = [
            ((1 - at) * arc_cost(arc, 0), next(order), self.arcs[arc][1], (arc,), int(arc not in self.local))
            for arc, at in starts.items()
        ]
        queue = sorted(queue or [(0, 0, source, (), 0)])
        while queue:
            cost, _, node, last, stage = heapq.heappop(queue)
            if (node, last, stage) in done or cost >= best:
                continue
            done.add((node, last, stage))
            best = min(best, cost) if node == target else best
            for arc in leaving.get(node, []):
                following = stage + ((arc in self.local) == (stage == 1))
                if following < 3 and (entered := cost + self.penalty((*last, arc))) < math.inf:
                    own, way = arc_cost(arc, entered), (*last, arc)[-memory:]
                    best = min(best, entered + stops[arc] * own) if arc in stops else best
                    heapq.heappush(queue, (entered + own, next(order), self.arcs[arc][1], way, following))
        return best

    def ends_of(self, route):
        """Where the route says that its ends snapped, as `least_cost` takes them."""
        answer = route._answer
        if answer.details.snaps is None:
            return answer.source, answer.target
        return [self.arcs_through((snap.x, snap.y)) if snap.is_on_road else snap.node for snap in answer.details.snaps]

    def check_path(self, route, source, target, arc_cost=None):
        """The route is a legal walk between these ends, and costs what it says."""
        arcs, arc_cost = route.arcs, arc_cost or (lambda arc, cost: self.arcs[arc][2])
        assert [self.arcs[arc][:2] for arc in arcs] == list(pairwise(route.nodes))
        assert arcs[0] in source if isinstance(source, dict) else route.nodes[0] == source
        assert arcs[-1] in target if isinstance(target, dict) else route.nodes[-1] == target
        cost = 0
        for place, arc in enumerate(arcs):
            start = source[arc] if place == 0 and isinstance(source, dict) else 0
            stop = target[arc] if place == len(arcs) - 1 and isinstance(target, dict) else 1
            assert start <= stop + 1e-9
            cost += self.penalty(arcs[max(place - 4, 0) : place + 1])
            cost += (stop - start) * arc_cost(arc, cost)
        assert route.cost == pytest.approx(cost, rel=1e-7, abs=1e-9 * self.dearest)

    @property
    def dearest(self):
        return max(abs(cost) for _, _, cost in self.arcs)


def town_from(sample, seed, rules_per_arc=0.5, penalties=(math.inf, math.inf, 1, 7)):
    """Roads have one shape in both directions. Parallel ones share theirs or not, and no two overlap otherwise."""
    random = np.random.default_rng(seed)
    points = (np.array(sample.points) + random.uniform(-0.3, 0.3, (sample.node_count, 2))).tolist()
    shapes, bends, leaving, rules = {}, [], {}, {}
    for arc, (tail, head, _) in enumerate(sample.arcs):
        road = min(tail, head), max(tail, head)
        if road not in shapes or random.random() < 0.1:
            middle = np.add(points[tail], points[head]) / 2
            shapes[road] = (middle + random.uniform(-0.2, 0.2, (2 if tail == head else random.integers(3), 2))).tolist()
        bends.append(shapes[road][:: 1 if tail < head or (tail == head and random.random() < 0.5) else -1])
        leaving.setdefault(tail, []).append(arc)
    for arc in random.integers(len(sample.arcs), size=round(rules_per_arc * len(sample.arcs))).tolist():
        turn = [arc]
        for _ in range(random.choice([1, 1, 1, 2, 3])):
            onward = leaving.get(sample.arcs[turn[-1]][1])
            turn += [int(random.choice(onward))] if onward else []
        if len(turn) > 1:
            rules[tuple(turn)] = float(random.choice(penalties))
    return Town(points, sample.arcs, bends, rules)


@st.composite
def awkward_towns(draw, costs=graphs.COSTS):
    sample = draw(graphs.awkward_graphs(costs).filter(lambda sample: sample.arcs))
    return town_from(sample, draw(st.integers(0, 1000)), draw(st.sampled_from([0, 0.2, 1])))


def some_ends(town, network, random, count):
    """Nodes and places; and of those, some on one road."""
    ends = []
    while len(ends) < count:
        line = random.choice(town.lines)
        points = line.interpolate(random.uniform(0.05, 0.95, random.integers(1, 3)), normalized=True)
        ends += [network.place(point.x, point.y) for point in points]
        ends += random.integers(len(town.points), size=random.integers(2)).tolist()
    return ends
