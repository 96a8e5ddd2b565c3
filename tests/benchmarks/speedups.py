"""The techniques that prepare an index, on New York and on the bundled city."""

import csv
import subprocess
import sys

import numpy as np

from tests.internals import planner_of
from wayfront.engine import Router, load
from wayfront.engine.support.units import byte_size, run_time

from . import peers
from .measure import (
    Row,
    at_most,
    faster,
    forget_indexes,
    markdown,
    new_york_file,
    shared_network,
    table,
    take_turns,
    timed,
)

# The most settled nodes on average, and the longest preparation as a multiple of pandana's.
TARGETS = {
    "alt": (9000, 0.2),
    "arc-flags": (4500, 3),
    "reach": (4000, 6),
    "real": (1000, 6),
    "sharc": (700, 5),
    "sharc-reach": (None, 10),
    "chase": (70, 3),
    "transit-nodes": (None, 3),
}
# In a process of its own, for its peak memory. It leaves the index in the cache.
PREPARE = """
import sys, time
from tests.benchmarks.measure import peak_memory
from wayfront.engine import Router, load
Router(load("helsinki"), sys.argv[2], cache=False)
network, started = load(sys.argv[1]), time.perf_counter()
Router(network, sys.argv[2], metric=sys.argv[3])
print(time.perf_counter() - started, peak_memory())
"""


def prepare(name, metric):
    """Wall-clock seconds from nothing, and peak memory."""
    forget_indexes()
    return map(float, subprocess.check_output([sys.executable, "-c", PREPARE, new_york_file(), name, metric]).split())


def measure(metric):
    network = peers.new_york()
    trips = peers.random_pairs(network, 1000) + 1
    with shared_network("answers.csv").open() as file:
        known = [row for row in csv.DictReader(file) if "NY" in row["file"] and row["metric"] == metric]
    dijkstra = Router(network, metric=metric)
    dijkstra.route(1, 2)
    plain, expected = timed(lambda: dijkstra.costs(*trips))
    results = {}
    for name in TARGETS:
        seconds, memory = prepare(name, metric)
        router = Router(network, name, metric=metric)
        assert [router.route(row["from"], row["to"]).cost for row in known] == [int(row["cost"]) for row in known]
        [(query, costs)] = take_turns(lambda router=router: router.costs(*trips), rounds=3)
        np.testing.assert_array_equal(costs, expected)
        stats = [router.route(*trip).stats for trip in trips.T]
        settled, looked_up = np.mean([(each.settled, each.lookups > 0) for each in stats], axis=0)
        results[name] = {
            "seconds": seconds,
            "memory": memory,
            "query": query / 1000,
            "settled": settled,
            "looked up": looked_up,
        }
        results[name] |= {
            "size": planner_of(router).algorithm.preparation.size,
            "router": router if name.startswith(("sharc", "transit")) else None,
        }
    return plain / 1000, results


def overview(metric, plain, results):
    rows = [
        (
            f"`{name}`",
            f"{r['settled']:,.0f}",
            run_time(r["query"]),
            f"{plain / r['query']:,.0f}×",
            run_time(r["seconds"]),
            byte_size(r["size"]),
            byte_size(r["memory"]),
        )
        for name, r in results.items()
    ]
    return markdown(
        (
            f"{metric}; Dijkstra {run_time(plain)}",
            "mean settled",
            "query",
            "speed-up",
            "preparation",
            "index",
            "peak memory",
        ),
        rows,
    )


def targets(plain, results):
    pandana, _ = peers.pandana_hierarchy()
    for name, (settled, multiple) in TARGETS.items():
        if settled:
            yield at_most(f"`{name}` mean settled", results[name]["settled"], settled)
        yield at_most(
            f"`{name}` preparation, in pandana's ({run_time(pandana)})",
            results[name]["seconds"] / pandana,
            multiple,
            lambda value: f"{value:.2f}×",
        )
    sharc, both, transit = (results[name] for name in ("sharc", "sharc-reach", "transit-nodes"))
    yield at_most("`sharc-reach` mean settled, against `sharc`'s", both["settled"], sharc["settled"])
    trips = peers.random_pairs(peers.new_york(), 1000) + 1
    (with_reach, _), (without, _) = take_turns(
        lambda: both["router"].costs(*trips), lambda: sharc["router"].costs(*trips), rounds=9
    )
    yield faster("`sharc-reach` query", with_reach / 1000, "our Dijkstra", plain, 160)
    yield faster("`sharc-reach` query", with_reach / 1000, "our `sharc`", without / 1000)
    yield Row(
        "`transit-nodes` trips answered by the table",
        f"{transit['looked up']:.1%}",
        "",
        "",
        "at least 90%",
        transit["looked up"] >= 0.9,
    )
    yield at_most("largest peak memory", max(each["memory"] for each in results.values()), 2e9, byte_size)
    city = load()
    for name in TARGETS:
        Router(load("helsinki"), name, cache=False)
    slowest = max(timed(lambda name=name: Router(city, name, cache=False))[0] for name in TARGETS)
    yield at_most("slowest preparation on the bundled city", slowest, 5, run_time)


def run():
    on_times = measure("time")
    return "\n\n".join(
        [
            overview("travel times", *on_times),
            table(list(targets(*on_times))),
            overview("distances", *measure("distance")),
        ]
    )
