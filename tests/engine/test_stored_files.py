"""What users stored with a release opens whole."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.internals import data_of
from wayfront.engine import Router, load
from wayfront.engine.cli import main

STORED = Path(__file__).parents[1] / "stored" / "9d16f0b"


@pytest.mark.parametrize("name", ["village", "village.zip"])
def test_an_exported_network_keeps_its_ids_costs_names_and_shapes(name, tmp_path):
    network = load(STORED / name)
    assert (network.ids.tolist(), network.metrics) == (["007", "=hub", "mill"], ("time", "distance"))
    assert network.report.warnings == ()
    there, back = Router(network).route("007", "mill"), Router(network).route("mill", "=hub")
    assert (there.nodes, there.cost, there.length) == (["007", "=hub", "mill"], 26.25, 350.5)
    assert (back.nodes, back.cost) == (["mill", "007", "=hub"], 74.25)

    for suffix in ("csv", "geojson"):
        trip = "--from", "Kävelykatu", "--to", "mill"
        assert main(["route", str(STORED / name), *trip, "--export", str(tmp_path / f"route.{suffix}")]) == 0
    assert "'+Mill Lane" in (tmp_path / "route.csv").read_text("utf-8")
    line = json.loads((tmp_path / "route.geojson").read_text("utf-8"))["features"][0]["geometry"]["coordinates"]
    np.testing.assert_allclose(line, [[24.9, 60.1], [24.901, 60.1004], [24.902, 60.1], [24.904, 60.101]])


def test_a_network_exported_as_dimacs_keeps_its_costs_and_coordinates():
    route = Router(load(STORED / "village.gr"), "astar").route(1, 3)
    assert (route.nodes, route.cost, route.length) == ([1, 2, 3], 26_250, pytest.approx(268, abs=1))


def test_a_changes_file_closes_and_slows_its_roads():
    route = Router(load(STORED / "village").with_changes(STORED / "changes.csv")).route("007", "mill")
    assert (route.nodes, route.cost) == (["007", "mill"], 150)


def test_changes_to_helsinki_still_name_the_roads_that_barriers_have_since_cut():
    jammed = data_of(load("helsinki").with_changes(STORED / "helsinki-changes.csv"))
    assert (np.count_nonzero(jammed.factors == 2), jammed.node_count) == (10, 930)
