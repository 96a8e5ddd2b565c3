import bz2

import osmium
import pytest

from tests.internals import data_of
from wayfront.engine import Router, WayfrontError, load
from wayfront.engine.formats.tables.osm_tags import parse_maxspeed

STEP = 111.195  # metres between nodes, which lie along the equator


def osm(*ways, nodes=range(1, 6), ways_first=False):
    points = "".join(f'<node id="{node}" version="1" lat="0" lon="{abs(node) / 1000}"/>\n' for node in nodes)
    lines = "".join(
        f'<way id="{number}" version="1">'
        + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        + "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in tags.split(" & "))
        + "</way>\n"
        for number, (refs, tags) in enumerate(ways, 1)
    )
    return f'<?xml version="1.0"?>\n<osm version="0.6">\n{lines + points if ways_first else points + lines}</osm>\n'


def arcs(network):
    data = data_of(network)
    return sorted(zip(network.ids[data.tails].tolist(), network.ids[data.heads].tolist(), strict=True))


@pytest.mark.parametrize(
    ("tags", "car", "bike", "foot"),
    [
        ("highway=residential", "<>", "<>", "<>"),
        *((f"highway=primary & oneway={word}", ">", ">", "<>") for word in ("yes", "true", "1", "yes; no")),
        *((f"highway=primary & oneway={word}", "<", "<", "<>") for word in ("-1", "reverse")),
        ("highway=primary & oneway=reversible", "", "", "<>"),
        ("highway=primary & junction=roundabout", ">", ">", "<>"),
        ("highway=primary & junction=roundabout & oneway=no", "<>", "<>", "<>"),
        ("highway=motorway", ">", "", ""),
        ("highway=motorway & oneway=no & access=yes", "<>", "", ""),
        ("highway=residential & oneway=yes & oneway:bicycle=no", ">", "<>", "<>"),
        ("highway=residential & oneway=yes & cycleway=opposite_lane", ">", "<>", "<>"),
        ("highway=trunk & motorroad=yes", "<>", "", ""),
        ("highway=footway & access=yes", "", "", "<>"),
        ("highway=footway & bicycle=yes", "", "<>", "<>"),
        ("highway=cycleway", "", "<>", ""),
        ("highway=service & access=private", "", "", ""),
        ("highway=service & access=no & motorcar=yes", "<>", "", ""),
        ("highway=residential & motor_vehicle=no", "", "<>", "<>"),
        ("highway=residential & vehicle=no", "", "", "<>"),
        ("highway=construction & foot=yes", "", "", ""),
    ],
)
def test_who_may_go_which_way(write, tags, car, bike, foot):
    path = write({"a.osm": osm(([1, 2], tags), ([4, 5], "highway=residential"))})
    for profile, expected in {"car": car, "bike": bike, "foot": foot}.items():
        found = arcs(load(path, profile=profile))
        assert "<" * ((2, 1) in found) + ">" * ((1, 2) in found) == expected, profile


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("50", 50),
        ("55 mph", 88.514),
        ("90;30", 30),
        ("DE:urban", 50),
        ("DE:zone:30", 30),
        ("DE:zone30", 30),
        ("none", 130),
        ("walk", 6),
        ("10 knots", 18.52),
        ("['25 mph', '35 mph']", 40.234),
        ("signals", None),
        ("0", None),
    ],
)
def test_maxspeed(text, speed):
    assert parse_maxspeed(text) == (speed and pytest.approx(speed, abs=1e-3))


def test_ways_become_arcs_between_junctions_with_their_shape_and_speed(write):
    ways = ([1, 2, 3, 3, 4], "highway=primary & maxspeed=36 & maxspeed:backward=18"), ([3, 5], "highway=residential")
    network = load(write({"a.osm": osm(*ways)}))
    router = Router(network)
    assert (network.ids.tolist(), len(data_of(network).geometry.bends.x)) == ([1, 3, 4, 5], 2)
    assert router.costs([1, 4, 3], [4, 1, 5]) == pytest.approx(
        [3 * STEP / 10, 3 * STEP / 5, 2 * STEP * 3.6 / 30], rel=1e-5
    )
    assert "0 turn restrictions" in str(network.report)


def test_a_way_is_split_where_nodes_are_missing(write):
    network = load(write({"a.osm": osm(([1, 2, 99, 3, 4, 98, 5], "highway=primary & oneway=yes"))}))
    assert arcs(network) == [(1, 2), (3, 4)]
    assert "1 way with nodes missing" in str(network.report)


def test_negative_ids_and_ways_before_nodes(write):
    assert arcs(load(write({"a.osm": osm(([-1, 2], "highway=motorway"), nodes=[-1, 2])}))) == [(-1, 2)]
    assert arcs(load(write({"a.osm": osm(([1, 2], "highway=motorway"), ways_first=True)}))) == [(1, 2)]


def test_known_by_content(write):
    text = osm(([1, 2], "highway=motorway"))
    path = write({"a.osm": text, "packed": bz2.compress(text.encode()), "wide.txt": text.encode("utf-16")})
    with osmium.SimpleWriter(path.with_name("b.osm.pbf")) as writer:
        for each in osmium.FileProcessor(path):
            writer.add(each)
    path.with_name("b.osm.pbf").rename(path.with_name("binary"))
    assert [arcs(load(path.with_name(name))) for name in ("packed", "wide.txt", "binary")] == [[(1, 2)]] * 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (osm(([1, 2], "highway=primary"))[:-30], r"a.osm: .*cut short.*line 8"),
        (osm(([1, 2], "highway=footway")), "no ways that the car profile may use"),
        (osm(([1, 2], "highway=primary"), nodes=[]), "without their nodes"),
        (osm(([1, 2], "highway=&x;")).replace("<osm", '<!DOCTYPE osm [<!ENTITY x "primary">]><osm'), "entities"),
    ],
)
def test_bad_files(write, text, cause):
    with pytest.raises(WayfrontError, match=cause):
        load(write({"a.osm": text}))


def test_a_way_deleted_in_an_editor_is_gone(write):
    text = osm(([1, 2], "highway=motorway"), ([2, 3], "highway=motorway")).replace(
        '<way id="1"', '<way action="delete" id="1"'
    )
    assert arcs(load(write({"a.osm": text}))) == [(2, 3)]
