import numpy as np
import pytest

from tests import graphs
from tests.internals import inner, planner_of
from wayfront.engine import Network, Router, load
from wayfront.engine.cli import main
from wayfront.engine.preprocessing import metis
from wayfront.engine.preprocessing.partition import Partitioner


@pytest.mark.parametrize(
    ("method", "placed"), [("metis", False), ("geometric", True), ("inertial", True), ("inertial", False)]
)
def test_a_partition_is_balanced_has_short_borders_and_ignores_ids(method, placed):
    sample, shuffle = graphs.grid(32, 0, 1, 1, missing=0), np.random.default_rng(0).permutation(1024)
    tails, heads, costs = sample.columns
    points = np.array(sample.points)[np.argsort(shuffle)].T if placed else ()
    graph = inner(Network.from_arrays(shuffle[tails], shuffle[heads], costs, *points)).graph("weight")
    cell = Partitioner.of(graph, method).codes(graph.forward, np.ones(1024, bool), 4)
    assert np.bincount(cell, minlength=16).min() > 30
    assert np.mean(cell[graph.forward.tails()] != cell[graph.forward.head]) < 0.14


@pytest.mark.parametrize(("name", "option"), [("arc-flags", "partition"), ("cch", "order")])
def test_without_metis_inertial_flow_stands_in_with_a_note(monkeypatch, name, option):
    monkeypatch.setattr(metis, "is_installed", lambda: False)
    town = load("helsinki")
    fallen_back, meant = (Router(town, f"{name}:{option}={each}", cache=False) for each in ("metis", "inertial"))
    [note] = fallen_back.warnings
    assert f"not installed, so inertial flow ({option}=inertial) cuts" in note
    assert meant.warnings == ()
    assert planner_of(fallen_back).algorithm.preparation.size == planner_of(meant).algorithm.preparation.size
    trip = town.ids[[0, 500]].tolist()
    assert np.array_equal(fallen_back.trace(*trip).events.node, meant.trace(*trip).events.node)


def test_a_study_says_once_that_metis_is_missing(monkeypatch, capsys):
    monkeypatch.setattr(metis, "is_installed", lambda: False)
    assert main(["compare", "teaching", "--algorithms", "arc-flags,sharc", "--queries", "5"]) == 0
    assert capsys.readouterr().err.count("pymetis") == 1
