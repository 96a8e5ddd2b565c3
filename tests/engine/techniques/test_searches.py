"""What is particular to single searches, to alternatives, and to preparing a network."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import graphs, oracle
from tests.effort import cases, thorough
from tests.internals import data_of
from wayfront.engine import Network, Router, WayfrontError, alternatives, load
from wayfront.engine.cli import main
from wayfront.engine.routing.answers import NegativeCycleError


@pytest.mark.thorough
def test_haversine_is_exact_and_as_tight_as_the_flat_bound(city):
    routers = [Router(city, spec, metric="distance") for spec in ("dijkstra", "astar", "astar:distance=haversine")]
    for trip in np.random.default_rng(0).choice(city.ids, (40, 2)):
        plain, flat, globe = (router.route(*trip) for router in routers)
        assert globe.cost == pytest.approx(plain.cost, rel=1e-12)
        assert globe.stats.settled <= 1.05 * flat.stats.settled + 5


def test_greedy_follows_the_straight_line_whatever_it_costs():
    network = Network.from_arrays([0, 1, 0, 2], [1, 3, 2, 3], [50, 50, 5, 5], x=[0, 5, 3, 6], y=[0, 0, 4, 0])
    route = Router(network, "greedy").route(0, 3)
    assert (route.nodes, route.excess, route.stats.settled) == ([0, 1, 3], 9, 3)


def test_a_corridor_tells_none_inside_from_no_route():
    # From 0 to 1, through 2 at 0.3 of the line to the side, or through 3 at 0.2 of it behind the start.
    network = Network.from_arrays([0, 2, 0, 3], [2, 1, 3, 1], [1, 1, 2, 2], x=[0, 10, 5, -2, 9], y=[0, 0, 3, 0, 0])

    def outcome(width, overshoot, target=1):
        route = Router(network, f"restricted:width={width}:overshoot={overshoot}").route(0, target)
        return route.outcome, route.cost

    assert [outcome(0.6, 0), outcome(0.59, 0.2)] == [("found", 2), ("found", 4)]
    assert [outcome(0.59, 0.19), outcome(9, 9, target=4)] == [
        ("none inside the region", math.inf),
        ("no route", math.inf),
    ]


@settings(max_examples=cases(200))
@given(
    sample=graphs.awkward_graphs([st.integers(-2, 9), st.integers(-1, 30), st.sampled_from([-0.25, 0.0, 0.5, 1.75])])
)
def test_bellman_ford_with_negative_costs(sample):
    router = Router(sample.network(), "bellman-ford")
    for source in range(sample.node_count):
        optima = oracle.bellman_ford(sample.node_count, sample.arcs, source)
        if any(optima[tail] + cost < optima[head] for tail, head, cost in sample.arcs):
            for ask in (
                lambda s: router.route(s, s),
                lambda s: router.trace(s, 0),
                lambda s: router.costs([s], [0]),
                router.costs_from,
            ):
                with pytest.raises(NegativeCycleError, match="negative cycle") as raised:
                    ask(source)
                cycle = [sample.arcs[arc] for arc in raised.value.arcs]
                assert [arc[:2] for arc in cycle] == list(itertools.pairwise(raised.value.nodes))
                assert sum(arc[2] for arc in cycle) < 0
        else:
            assert router.costs_from(source).tolist() == optima
            for target in range(sample.node_count):
                route = router.route(source, target)
                assert route.cost == optima[target]
                if route.found:
                    oracle.check_path(route, source, target, *sample.columns)


@pytest.mark.parametrize("name", ["johnson", "floyd-warshall"])
@settings(max_examples=cases(120))
@given(
    sample=graphs.awkward_graphs([st.integers(-1, 9), st.integers(-1, 30), st.sampled_from([-0.25, 0.0, 0.5, 1.75])])
)
def test_all_pairs_with_negative_costs(name, sample):
    nodes = list(range(sample.node_count))
    optima = [oracle.bellman_ford(sample.node_count, sample.arcs, source) for source in nodes]
    if any(row[tail] + cost < row[head] for row in optima for tail, head, cost in sample.arcs):
        with pytest.raises(WayfrontError, match="negative cycle"):
            Router(sample.network(), name, cache=False)
        return
    router = Router(sample.network(), name, cache=False)
    assert router.matrix(nodes, nodes).tolist() == [router.costs_from(source).tolist() for source in nodes] == optima
    for source, target in itertools.product(nodes, nodes):
        if optima[source][target] < math.inf:
            oracle.check_path(router.route(source, target), source, target, *sample.columns)


def test_rounding_makes_no_negative_cycle_and_huge_ones_do_not_overflow():
    assert Router(Network.from_arrays([0, 1, 2], [1, 2, 0], [0.3, -0.1, -0.2]), "bellman-ford").route(0, 2).found
    star = Network.from_arrays([*[0] * 999, 1, 2], [*range(1, 1000), 2, 1], [*[1] * 999, -(2**58), -(2**58)])
    with pytest.raises(NegativeCycleError):
        Router(star, "bellman-ford").route(0, 5)


def simple_path_costs(sample, source, target):
    cheapest = {}
    for tail, head, cost in sample.arcs:
        cheapest[tail, head] = min(cost, cheapest.get((tail, head), math.inf))

    def extend(path, cost):
        if path[-1] == target:
            yield cost
        else:
            for (tail, head), step in cheapest.items():
                if tail == path[-1] and head not in path:
                    yield from extend([*path, head], cost + step)

    return sorted(extend([source], 0))


@settings(max_examples=cases(120))
@given(sample=graphs.awkward_graphs(graphs.COSTS[:3]).filter(lambda sample: sample.node_count <= 8))
def test_yen_against_all_simple_paths(sample):
    target = sample.node_count - 1
    found = alternatives(sample.network(), 0, target, count=12)
    yen = [each for each in found if each.method == "yen"]
    assert [each.cost for each in yen] == simple_path_costs(sample, 0, target)[:12]
    assert len({tuple(each.nodes) for each in yen}) == len(yen)
    for each in found:
        oracle.check_path(each, 0, target, *sample.columns)


def test_alternatives_have_their_extra_cost_and_overlap(capsys):
    network = Network.from_arrays(
        [0, 1, 2, 1, 3], [1, 2, 4, 3, 4], [5, 5, 5, 5, 10], x=[-5, 0, 3, 5, 6], y=[0, 0, 4, 0, 0]
    )
    found = [(each.method, each.cost, each.excess, each.overlap) for each in alternatives(network, 0, 4)]
    assert found == [("yen", 15, 0, 1), ("yen", 20, 1 / 3, 0.25), ("overdo", 20, 1 / 3, 0.25)]
    assert main(["alternatives", "teaching", "--from", "s", "--to", "t", "--count", "2"]) == 0
    assert "Yen 2" in capsys.readouterr().out


def test_normalising_raises_only_what_is_too_cheap_and_says_so():
    network = Network.from_arrays([0, 1, 2], [1, 2, 3], [0, 11, 12], x=[0, 10, 20, 30], y=[0] * 4)
    assert Router(network.normalised()).costs_from(0).tolist() == [0, 10, 21, 33]
    assert Router(network.normalised(top_speed=2)).costs_from(0).tolist() == [0, 5, 16, 28]
    assert "1 of 3 arcs is raised" in network.normalised().report.warnings[0]
    assert Router(network).route(0, 1).cost == 0
    with pytest.raises(WayfrontError, match="needs node coordinates"):
        load("random:nodes=9", normalise=True)


def test_a_top_speed_is_in_kilometres_an_hour():
    data = data_of(load(top_speed=40))
    speeds = 3.6 * data.geometry.straight_lengths(data.tails, data.heads) / data.metrics["time"].values
    assert speeds.max() == pytest.approx(40)


def test_normalising_rescues_berlins_bound(public):
    raw = public("tntp/Berlin-Center")
    trips = np.random.default_rng(0).choice(raw.ids, (20, 2))
    routers = Router(raw, "astar"), Router(raw.normalised(), "astar")
    assert [len(router.warnings) for router in routers] == [1, 0]
    before, after = (sum(router.route(*trip).stats.settled for trip in trips) for router in routers)
    assert after < 0.7 * before


@st.composite
def graphs_with_chains(draw):
    """An awkward graph with some of its arcs drawn out into chains, one-way or two-way."""
    sample = draw(graphs.awkward_graphs(graphs.COSTS[:2]))
    count, arcs = sample.node_count, list(sample.arcs[4:12])
    for tail, head, cost in sample.arcs[:4]:
        between = draw(st.integers(1, 3))
        steps = list(itertools.pairwise([tail, *range(count, count + between), head]))
        arcs += [(*step, cost) for step in steps] + [(*step[::-1], 1) for step in steps] * draw(st.booleans())
        count += between
    return graphs.Sample(
        count, arcs, [*sample.points, *((node % 5, node % 3) for node in range(count - sample.node_count))]
    )


@pytest.mark.parametrize("spec", ["dijkstra", *thorough("bidirectional-astar")])
@settings(max_examples=cases(60))
@given(sample=graphs_with_chains())
def test_collapsed_chains_keep_every_route(spec, sample):
    router = Router(sample.network().collapsed(), spec)
    for source in range(sample.node_count):
        for target, optimum in enumerate(oracle.bellman_ford(sample.node_count, sample.arcs, source)):
            route = router.route(source, target)
            assert route.cost == optimum
            if route.found:
                oracle.check_path(route, source, target, *sample.columns)


def test_collapsing_shortens_searches_and_gives_its_counts():
    tails, heads = list(range(9)), list(range(1, 10))
    line = Network.from_arrays([*tails, *heads], [*heads, *tails], [1] * 18).collapsed()
    route = Router(line).route(0, 9)
    assert (route.nodes, route.stats.settled) == (list(range(10)), 2)
    assert "2 of 10 nodes, and 2 of 18 arcs" in str(line.report)
