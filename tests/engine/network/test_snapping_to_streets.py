"""A point prefers a street to a tunnel or a motorway that is only a little nearer."""

import json

import pytest

from tests.internals import data_of
from tests.maps import BLOCK, osm
from wayfront.engine import load
from wayfront.engine.formats.saving import export_network

# The road under test runs along the equator, and a street one block south of it.
DRAWING = "a...b\nc...d"


def as_osm(tags):
    listed = " & ".join(f"{key}={value}" for key, value in tags.items())
    return {"a.osm": osm(DRAWING, {"ab": f"{listed} & oneway=no", "acdb": ""})}


def as_layer(tags):
    lines = [(tags | {"oneway": "no"}, [[0, 0], [0.004, 0]])]
    lines.append(({"highway": "residential"}, [[0, 0], [0, -0.001], [0.004, -0.001], [0.004, 0]]))
    features = [
        {"type": "Feature", "properties": fields, "geometry": {"type": "LineString", "coordinates": points}}
        for fields, points in lines
    ]
    return {"a.geojson": json.dumps({"type": "FeatureCollection", "features": features})}


def snapped_to_the_street(network, metres_south):
    distance = network.place(-metres_south / BLOCK / 1000, 0.002).distance
    assert min(abs(distance - metres_south), abs(distance + metres_south - BLOCK)) < 1
    return abs(distance - metres_south) > 1


@pytest.mark.parametrize("saved", [as_osm, as_layer])
@pytest.mark.parametrize(
    ("tags", "moved"),
    [
        ({"highway": "primary", "tunnel": "yes"}, [25, 35]),
        ({"highway": "motorway"}, [35]),
        ({"highway": "motorway_link"}, [35]),
        ({"highway": "trunk", "tunnel": "no"}, []),
        ({"highway": "service", "tunnel": "building_passage"}, []),
    ],
)
def test_a_street_that_is_about_as_near_is_preferred_also_after_an_export(write, tmp_path, saved, tags, moved):
    network = load(write(saved(tags)))
    export_network(data_of(network), tmp_path / "export", "time")
    for each in (network, load(tmp_path / "export")):
        assert [metres for metres in (0, 10, 25, 35) if snapped_to_the_street(each, metres)] == moved


@pytest.mark.parametrize(("fields", "metres"), [("freeway,", 0), ("local,1", 11)])
def test_a_point_right_on_a_motorway_stays_but_one_above_a_tunnel_does_not(write, fields, metres):
    links = f"from,to,facility_type,tunnel\n1,2,{fields}\n2,3,local,\n3,4,local,\n4,1,local,\n"
    nodes = "id,lon,lat\n1,10,50\n2,10.01,50\n3,10.01,50.0001\n4,10,50.0001\n"
    network = load(write({"links.csv": links, "nodes.csv": nodes}), snap="road", cost_column="none")
    assert network.place(50, 10.005).distance == pytest.approx(metres, abs=0.5)
