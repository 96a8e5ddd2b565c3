"""Whether the race's times are those of a study, and what `costs` gains from the table of `transit-nodes`."""

import numpy as np

from wayfront.engine import Router, algorithms, load
from wayfront.engine.routing import Planner, load_network, service_seconds
from wayfront.engine.studies import Comparison, Plan
from wayfront.engine.support import run_time
from wayfront.engine.techniques import Spec

from .measure import faster, markdown, new_york_file, table, take_turns

TRIPS, PART = 200, 50
SLOW = {"bellman-ford", "johnson"}  # on New York


def race_and_study(network, spec):
    """Mean seconds. They take turns, a part of the trips at a time."""
    metric, raced, studied = network.metrics[0], [], []
    planner = Planner(network, spec, metric)
    for seed in range(TRIPS // PART):
        comparison = Comparison(network, Plan((spec,), metric, count=PART, seed=seed))
        comparison.run()
        studied += comparison.entrants[-1].results["seconds"].tolist()
        for row in range(PART):
            trip = network.ids[comparison.trips.places(row),].tolist()
            planner.trace(*trip)  # as the window does first
            raced.append(service_seconds(planner, *trip))
    return np.mean(raced), np.mean(studied)


def rows():
    city, new_york = load_network(), load_network(new_york_file())
    for entry in algorithms():
        spec = Spec.parse(entry.name)
        name, network = ("bundled city", city) if entry.name in SLOW else ("New York", new_york)
        if spec.obstacle(network.data, network.metrics[0]):
            name, network = "Helsinki", load_network("helsinki")
        raced, studied = race_and_study(network, spec)
        verdict = "met" if abs(raced / studied - 1) <= 0.25 else "**missed**"
        yield f"`{entry.name}`", name, run_time(raced), run_time(studied), f"{raced / studied:.2f}", verdict


def run():
    city = load()
    trips, routers = (
        np.random.default_rng(1).choice(city.ids, (2, 20_000)),
        (Router(city, "transit-nodes"), Router(city, "ch")),
    )
    (ours, _), (ch, _) = take_turns(*(lambda router=router: router.costs(*trips) for router in routers))
    on_fractions = faster(
        "`transit-nodes` on the bundled city's fractional costs (`costs`)", ours / 20_000, "our `ch`", ch / 20_000, 3
    )
    agreement = markdown(("algorithm", "network", "race", "study", "ratio", "within 25%"), rows())
    return f"{agreement}\n\n{table([on_fractions])}"
