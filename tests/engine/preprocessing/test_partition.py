import numpy as np
import pytest

from tests import graphs
from tests.internals import inner
from wayfront.engine import Network
from wayfront.engine.preprocessing.partition import Partitioner


@pytest.mark.parametrize("method", ["metis", "geometric"])
def test_a_partition_is_balanced_has_short_borders_and_ignores_ids(method):
    sample, shuffle = graphs.grid(32, 0, 1, 1, missing=0), np.random.default_rng(0).permutation(1024)
    tails, heads, costs = sample.columns
    points = np.array(sample.points)[np.argsort(shuffle)].T if method == "geometric" else ()
    graph = inner(Network.from_arrays(shuffle[tails], shuffle[heads], costs, *points)).graph("weight")
    cell = Partitioner.of(graph, method).codes(graph.forward, np.ones(1024, bool), 4)
    assert np.bincount(cell, minlength=16).min() > 30
    assert np.mean(cell[graph.forward.tails()] != cell[graph.forward.head]) < 0.14
