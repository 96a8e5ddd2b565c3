"""Lines that end on another line, or just short of one."""

import random

import numpy as np
import pytest

from tests.effort import cases
from tests.engine.formats.test_gis import geojson
from tests.engine.formats.test_tables import costs
from tests.internals import data_of
from wayfront.engine import Router, load
from wayfront.engine.cli import main
from wayfront.engine.formats import worst_gaps

TEE = [[(0, 0), (10, 0)], [(4, 3), (4, 0)], [(10, 0), (10, 5)]]


def test_a_line_that_ends_on_another_joins_it_and_the_nodes_keep_their_numbers(write):
    network = load(write({"a.json": geojson(TEE)}), crs="plane")
    geometry = data_of(network).geometry
    assert list(zip(geometry.x, geometry.y, strict=True)) == [(0, 0), (10, 0), (4, 3), (4, 0), (10, 5)]
    assert costs(network, (1, 3), (3, 5)) == [7, 14]


def test_files_may_still_name_the_road_that_a_side_road_cuts(write, tmp_path):
    path = write({"a.json": geojson(TEE), "turns.csv": "from,via,to,penalty\n1,2,5,100\n"})
    assert main(["export", str(path), "--crs", "plane", str(tmp_path / "out.zip")]) == 0
    for network in load(path, crs="plane"), load(tmp_path / "out.zip"):
        assert costs(network.with_changes([(2, 1, 3)]), (2, 1), (1, 2), (2, 3)) == [30, 10, 21]
    assert Router(load(path, crs="plane", turns=path.with_name("turns.csv"))).route(1, 5).cost > 15


@pytest.mark.parametrize(
    ("lines", "fields", "joins"),
    [
        (TEE, {"bridge": [0, 1, 0]}, True),  # The bridge comes down to the road.
        (TEE, {"bridge": [1, 0, 0]}, False),  # The side road ends under the bridge.
        ([*TEE, [(4, 0), (4, -3)]], {"bridge": [0, 1, 0, 1]}, False),  # Two spans meet above the road.
        (TEE, {"F_ZLEV": [0, 1, 0], "T_ZLEV": [0, 1, 0]}, False),
        (TEE, {"highway": ["primary"] * 3, "osm_id": [1, 2, 3]}, False),
    ],
)
def test_levels_keep_a_side_road_apart(write, lines, fields, joins):
    assert Router(load(write({"a.json": geojson(lines, **fields)}), crs="plane")).route(1, 3).found == joins


@pytest.mark.parametrize("seed", range(cases(10)))
def test_side_roads_cost_the_same_as_with_a_vertex_at_each_junction(write, seed):
    chance = random.Random(seed)
    feet = sorted(chance.sample(range(1, 100), 6))
    sides = [[(foot, 0), (foot, chance.choice([-9, 7]))][:: chance.choice([1, -1])] for foot in feet]
    fields = {"oneway": [chance.choice(["no", "no", "yes", "-1"]) for _ in range(7)], "cost": list(range(50, 57))}
    matrices = []
    for road in [(0, 0), (50.5, 0), (100, 0)], [(x, 0) for x in (0, *feet, 100)]:
        network = load(write({"a.json": geojson([road, *sides], **fields)}), crs="plane")
        ids = network.ids[np.lexsort((data_of(network).geometry.x, data_of(network).geometry.y))]
        matrices.append(Router(network).matrix(ids, ids))
    assert matrices[0] == pytest.approx(matrices[1])


@pytest.mark.parametrize(
    "lines",
    [
        [[(0, 0), (900, 0)], [(900, 0), (900, 900), (0, 900)], [(0, 900), (0, 0.3)]],
        [[(0, 0), (900, 0), (900, 900), (0, 900), (0, 0.3)]],
        [[(-50, 0), (900, 0)], [(900, 0), (900, 900), (0, 900), (0, 0.3)]],
        [[(-50, 0), (900, 0)], [(900, 0), (900, 900), (0, 900), (0, -0.3)]],
    ],
)
def test_a_small_gap_that_causes_a_long_detour_is_reported(write, lines):
    path = write({"a.json": geojson(lines)})
    network = load(path, crs="EPSG:3857")
    [gap] = worst_gaps(data_of(network).gaps, True)
    assert "detour of 3.60 km" in str(gap) and "0.3 m wide" in str(gap) and str(gap) in network.report.warnings
    assert data_of(load(path, crs="EPSG:3857", **gap.remedy)).gaps is None


@pytest.mark.parametrize(
    "lines",
    [
        [[(0, 0), (500, 0), (900, 0)], [(500, 900), (500, 0), (500, -1)]],  # This overshoots a junction.
        [[(0, 0), (900, 0), (900, 900), (0, 900), (0, 20)]],
        [[(0, 0), (20, 0), (20, 20), (0, 20), (0, 1)]],
    ],
)
def test_a_wide_gap_or_a_short_detour_is_not_reported(write, lines):
    assert data_of(load(write({"a.json": geojson(lines)}), crs="EPSG:3857")).gaps is None
