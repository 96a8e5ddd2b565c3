"""Ready-made races on the bundled networks. The tests check that each shows what it says."""

from typing import Any, NamedTuple

from ....engine.techniques import Spec
from ...model.scenario import Scenario
from ...widgets.controls import Fold
from ..traffic.jams_panel import JamsPanel
from ..traffic.time_panel import TimePanel


class Lesson(NamedTuple):
    scenario: Scenario
    text: str
    fold: type[Fold] | None = None  # the one to open


def _lesson(
    network: str,
    source: str,
    target: str,
    metric: str,
    specs: str,
    text: str,
    fold: type[Fold] | None = None,
    **more: Any,
) -> Lesson:
    return Lesson(Scenario.of(network, source, target, metric, map(Spec.parse, specs.split()), **more), text, fold)


LESSONS = {
    "Dijkstra by hand": _lesson(
        "teaching",
        "s",
        "t",
        "weight",
        "dijkstra astar",
        "Open “Priority queue” and step with the arrow keys: the node with the least key is always settled next. "
        "A* adds the straight line to t to each key, so it never settles q, which lies behind the start.",
    ),
    "The disc and the ellipse": _lesson(
        "coquimbo",
        "@-29.9255,-71.2500",
        "@-29.8985,-71.2440",
        "distance",
        "dijkstra astar",
        "Dijkstra spreads evenly around A, as far behind it as ahead. "
        "A* finds the same route inside a narrow ellipse with A and B at its ends.",
    ),
    "Meeting in the middle": _lesson(
        "coquimbo",
        "@-29.9330,-71.2550",
        "@-29.8985,-71.2440",
        "distance",
        "dijkstra bidirectional bidirectional-astar",
        "Two discs of half the radius cover about half the ground of one. "
        "With straight-line bounds as well, the two searches lean towards each other and meet sooner still.",
    ),
    "Overdo going wrong": _lesson(
        "coquimbo",
        "Avenida Costanera",
        "@-29.9027,-71.2480",
        "time",
        "astar astar:overdo=3 greedy",
        "The more the straight line counts, the less is searched. "
        "But the route then clings to slow streets that point at B, and the Error column shows the price.",
    ),
    "The bay that fools A*": _lesson(
        "coquimbo",
        "@-29.9500,-71.3480",
        "@-29.9060,-71.2740",
        "distance",
        "dijkstra astar restricted",
        "The straight line crosses the water, so A* combs the peninsula before it accepts the long way round. "
        "A corridor along that line holds no route at all.",
    ),
    "Heap against heap": _lesson(
        "coquimbo",
        "@-29.9655,-71.3325",
        "@-29.8800,-71.2400",
        "time",
        "dijkstra dijkstra:queue=binary dijkstra:queue=fibonacci dijkstra:queue=list",
        "All four settle the same nodes, so only the Time column differs; race them By time to see it. "
        "Roads keep the queue short and need few decrease-keys, so the Fibonacci heap's better bound does not pay.",
    ),
    "Dijkstra, SHARC and reach": _lesson(
        "coquimbo",
        "@-29.9655,-71.3325",
        "@-29.8800,-71.2400",
        "time",
        "dijkstra sharc sharc-reach",
        "SHARC follows only the arcs flagged for B's cell, and leaps along shortcuts, "
        "so it settles a sliver of what Dijkstra does. "
        "With reach it settles fewer still; hover over a cross to see the numbers that pruned it.",
    ),
    "Four ways to prepare": _lesson(
        "coquimbo",
        "@-29.9655,-71.3325",
        "@-29.8800,-71.2400",
        "time",
        "alt arc-flags reach transit-nodes",
        "Landmarks and flags steer towards B, reach keeps to the big roads, and transit nodes look the answer up. "
        "Select a pane and use Show to see what its index holds; the table has what that cost to build.",
    ),
    "A road closes": _lesson(
        "coquimbo",
        "@-29.9655,-71.3325",
        "@-29.9027,-71.2480",
        "time",
        "astar dstar-lite cch ch",
        "Click the route near A to close it. A* starts afresh, D* Lite redoes only what went wrong, and the plain "
        "hierarchy is prepared again. The customizable one just takes the new costs; select it to see how fast.",
        fold=JamsPanel,
    ),
    "Rush hour": _lesson(
        "coquimbo",
        "@-29.9655,-71.3325",
        "@-29.9027,-71.2480",
        "time",
        "dijkstra astar alt",
        "Slide the departure. The bounds of A* and ALT come from empty roads, "
        "so at the peak they steer less well than at night. The traffic is made up.",
        travel_times="rush-hour",
        depart="08:00",
        fold=TimePanel,
    ),
    "Catching the bus": _lesson(
        "coquimbo",
        "@-29.9655,-71.3325",
        "@-29.9027,-71.2480",
        "time",
        "dijkstra alt",
        "The rule w*b+w* means walk, bus, walk. The search spreads on foot, runs along the line, and spreads again "
        "from each stop. “Transport and modes” has other rules.",
        gtfs=("coquimbo",),
        modes="w*b+w*",
    ),
}
