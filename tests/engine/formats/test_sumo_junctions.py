"""Who may cross a SUMO junction: the connection decides, and so does each lane that it takes across."""

import pytest

from wayfront.engine import Router, load

NET = """<net version="1.16">
<edge id=":2_0" function="internal"><lane id=":2_0_0" index="0" speed="10" length="1" {first}/></edge>
<edge id=":2_1" function="internal"><lane id=":2_1_0" index="0" speed="10" length="1" {second}/></edge>
<edge id="a" from="1" to="2"><lane id="a_0" index="0" speed="10" length="100"/></edge>
<edge id="b" from="2" to="3"><lane id="b_0" index="0" speed="10" length="100"/></edge>
<edge id="c" from="1" to="3"><lane id="c_0" index="0" speed="10" length="900"/></edge>
<junction id="1" x="0" y="0"/><junction id="2" x="100" y="0"/><junction id="3" x="200" y="0"/>
<connection from="a" to="b" fromLane="0" toLane="0" via=":2_0_0" {own}/>
<connection from=":2_0" to="b" fromLane="0" toLane="0" via=":2_1_0"/>
<connection from=":2_1" to="b" fromLane="0" toLane="0"/>
</net>"""


@pytest.mark.parametrize("place", ["own", "first", "second"])
@pytest.mark.parametrize(
    ("rule", "metres"),
    [('allow="bus"', [900, 900]), ('disallow="passenger"', [900, 200]), ('allow="passenger bus"', [200, 900])],
)
def test_every_part_of_the_way_across_must_be_open(write, place, rule, metres):
    path = write({"a.net.xml": NET.format(**{"own": "", "first": "", "second": "", place: rule})})
    routers = (Router(load(path, profile=profile), metric="distance") for profile in ("car", "bike"))
    assert [router.route(1, 3).cost for router in routers] == metres
