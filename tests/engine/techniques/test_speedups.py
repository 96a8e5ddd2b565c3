"""What is particular to the techniques that prepare an index."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import csgraph

from tests import graphs, oracle
from tests.effort import cases
from tests.internals import inner, planner_of
from wayfront.engine import Network, Router, WayfrontError, load
from wayfront.engine.preprocessing import arc_flags, reach_bounds
from wayfront.engine.preprocessing.contraction import Contractor, contractor
from wayfront.engine.preprocessing.partition import Partitioner
from wayfront.engine.support.errors import CancelledError
from wayfront.engine.support.jobs import Job

TECHNIQUES = ("alt", "arc-flags", "reach", "real", "sharc", "sharc-reach", "chase", "transit-nodes")


def all_costs(arcs):
    count = len(arcs.first) - 1
    if not len(arcs.head):
        return np.where(np.eye(count), 0, np.inf)
    return csgraph.dijkstra(oracle.sparse_matrix(arcs.tails(), arcs.head, arcs.cost, count))


def exact_reach(arcs):
    """Over every shortest path, ties included."""
    costs = all_costs(arcs)
    through = ((costs[:, node, None], costs[None, node, :]) for node in range(len(costs)))
    return np.array([np.minimum(to, on)[(to + on == costs) & (costs < np.inf)].max() for to, on in through])


def check_bounds_without_shortcuts(network):
    graph = inner(network).graph("weight")
    remaining, bounds = Contractor(graph), reach_bounds.ReachBounds(graph.forward)
    bounds.threshold = 1
    while remaining.in_core.any():
        low = bounds.bound_some(remaining)
        remaining.drop(low)
        bounds.take_out(remaining, low, bypassed=False)
    exact = exact_reach(graph.forward)
    assert np.all(bounds.reach >= exact)
    return bounds.reach, exact


@settings(max_examples=cases(100))
@given(sample=graphs.awkward_graphs(graphs.COSTS[:2]))
def test_reach_bounds_are_at_least_the_exact_reach(sample):
    check_bounds_without_shortcuts(sample.network())


@pytest.mark.parametrize(("lowest", "highest"), [(1, 1), (0, 2), (1, 30)])
def test_reach_bounds_on_grids_are_true_and_not_idle(lowest, highest):
    bounds, exact = check_bounds_without_shortcuts(graphs.grid(13, 1, lowest, highest).network())
    assert np.median(bounds) <= 3 * np.median(exact)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "spec",
    ["sharc-reach", "sharc-reach:levels=2:cells=4", "reach", "real", "chase", "arc-flags:cells=8", "transit-nodes"],
)
@pytest.mark.parametrize(("lowest", "highest", "missing"), [(1, 1, 0), (0, 1, 0.1), (0, 3, 0.35), (1, 2, 0.25)])
def test_all_pairs_on_grids_of_equal_costs_and_with_zero_cost_cycles(spec, lowest, highest, missing):
    sample = graphs.grid(20, 3, lowest, highest, missing)
    nodes = np.arange(sample.node_count)
    found = Router(sample.network(), spec, cache=False).costs(nodes.repeat(len(nodes)), np.tile(nodes, len(nodes)))
    expected = csgraph.dijkstra(oracle.sparse_matrix(*sample.columns, sample.node_count))
    np.testing.assert_array_equal(found.reshape(expected.shape), expected)


@pytest.mark.thorough
def test_each_technique_really_prunes(city):
    trips = np.random.default_rng(0).choice(city.ids, (100, 2))
    stats = {
        name: [router.route(*trip).stats for trip in trips]
        for name in ("bidirectional", "ch", *TECHNIQUES)
        if (router := Router(city, name))
    }
    mean = {name: np.mean([each.settled for each in runs]) for name, runs in stats.items()}
    assert max(mean[name] for name in TECHNIQUES) < mean["bidirectional"] / 5
    assert mean["sharc-reach"] < 0.9 * mean["sharc"]
    assert mean["real"] < mean["reach"] / 2
    assert mean["chase"] < 0.7 * mean["ch"]
    assert np.mean([each.lookups > 0 for each in stats["transit-nodes"]]) > 0.9


@pytest.mark.thorough
def test_two_queues_share_one_index_and_agree(city, empty_cache):
    binary, fibonacci = (Router(city, f"sharc-reach:queue={queue}") for queue in ("binary", "fibonacci"))
    assert [planner_of(router).algorithm.preparation.cached for router in (binary, fibonacci)] == [False, True]
    trips = np.random.default_rng(0).choice(city.ids, (2, 500))
    np.testing.assert_allclose(binary.costs(*trips), fibonacci.costs(*trips), rtol=1e-12)


def test_a_tiny_graph_has_cells_on_every_level():
    cells = planner_of(
        Router(graphs.grid(4, 0, 1, 9, missing=0).network(), "sharc", cache=False)
    ).algorithm.opening_overlay.levels
    counts = [len(np.unique(level)) for level in cells]
    assert (len(counts), counts) == (4, sorted(set(counts), reverse=True))


@pytest.mark.parametrize("method", ["metis", "geometric"])
def test_a_partition_is_balanced_has_short_borders_and_ignores_ids(method):
    sample, shuffle = graphs.grid(32, 0, 1, 1, missing=0), np.random.default_rng(0).permutation(1024)
    tails, heads, costs = sample.columns
    points = np.array(sample.points)[np.argsort(shuffle)].T if method == "geometric" else ()
    graph = inner(Network.from_arrays(shuffle[tails], shuffle[heads], costs, *points)).graph("weight")
    cell = Partitioner.of(graph, method).codes(graph.forward, np.ones(1024, bool), 4)
    assert np.bincount(cell, minlength=16).min() > 30
    assert np.mean(cell[graph.forward.tails()] != cell[graph.forward.head]) < 0.14


@pytest.mark.parametrize("name", TECHNIQUES)
def test_preparation_shows_progress_and_can_be_cancelled(city, name):
    stages = []
    job = Job(lambda progress: stages.append(progress.stage) or (len(stages) == 6 and job.cancel()))
    with pytest.raises(CancelledError):
        job.run(lambda: Router(city, name, cache=False))


@pytest.mark.thorough
@pytest.mark.parametrize("name", TECHNIQUES)
def test_without_a_hierarchy_preparation_is_exact_or_refuses(monkeypatch, name):
    """The limits are scaled down with the graph."""
    for module, limit, value in (
        (arc_flags, "_MOST_WORK", 1e8),
        (reach_bounds, "_MOST_WORK", 10**7),
        (contractor, "_WORK_ALWAYS_ALLOWED", 10**7),
        (contractor, "_WORK_PER_ARC", 1),
    ):
        monkeypatch.setattr(module, limit, value)
    network = load("random:nodes=4000:degree=5")
    trips = np.random.default_rng(0).choice(network.ids, (2, 50))
    if name in ("alt", "reach", "real"):
        assert Router(network, name, cache=False).costs(*trips).tolist() == Router(network).costs(*trips).tolist()
    else:
        with pytest.raises(WayfrontError, match=r"too little hierarchy|does not divide into cells"):
            Router(network, name, cache=False)
