"""Whatever the public functions are given, they answer or raise a WayfrontError."""

import math
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import pytest

from tests.engine.fuzz_checks import check, fuzz, put
from tests.engine.fuzzing import NETWORKS
from tests.internals import data_of
from wayfront.engine import Network, Router, alternatives, load
from wayfront.engine.formats.sources.choices import CHOICES

ODD_NUMBERS = [0, 1, 2, -1, 3, 2**31, 2**32, 2**63, -(2**63), 10**400, 1.0, 0.5, 1e308, 1e-320, math.nan, math.inf]
ODD_VALUES = [
    *ODD_NUMBERS,
    *(None, True, "", "1", "a", "²", "\0", "\ud800", "x" * 5000, b"1", 1j, Fraction(1, 2), object(), len),
    *([], [[0]], [[0], [1, 2]], [None], ["a"], {}, {0: 1}, {1}, (0, 1), range(2), Path("a")),
    *(np.uint64(1), np.int8(1), np.float32(1), np.timedelta64(1), np.array(1), np.array([]), np.zeros((2, 2), int)),
    *(np.array([0, 1], kind) for kind in (">i4", "u8", "i1", "f2", "g", "?", "O", "U1", "m8[s]")),
    np.ma.array([0, 10**6], mask=[False, True]),
]
LIKELY_CHOICES = [
    *("none", "plane", "EPSG:4326", "EPSG:3857", "EPSG:4978", "EPSG:5703", "+proj=ortho", "4326", "cp1250", "utf-16"),
    *("idna", "cost", "length", "name", "source", "geometry", "wkt", "column_1", "nodes.csv", "a.dat", ".", "?"),
]


def odd_value(random, *ids):
    """Half are of a kind that some argument takes."""
    return random.choice(ODD_VALUES if random.random() < 0.5 else [1, 2, np.int64(1), np.uint8(2), "1", None, *ids])


def choice_case(folder, kind, seed):
    random, choices = Random(f"{kind} {seed}"), {}
    path = put(folder, NETWORKS[kind])
    # An option that a format has no use for is refused at once, so half the cases keep to those that it has.
    offered = data_of(load(path, cache=False)).form.choices if seed % 2 else {}
    names = list(offered or CHOICES)
    for choice in map(CHOICES.get, random.sample(names, random.randint(1, min(3, len(names))))):
        words = choice.values or offered.get(choice.name, (None, []))[1] or LIKELY_CHOICES
        likely = {bool: [True, False], str: words}.get(choice.kind, ODD_NUMBERS)
        choices[choice.name] = random.choice(likely if random.random() < 0.8 else ODD_VALUES)
    check(load(path, cache=False, **choices))


def array_case(folder, crs, seed):
    random = Random(seed)
    arguments = {"tails": [0, 1], "heads": [1, 0], "weights": [2, 1.5], "x": [0, 1], "y": [5, 5], "crs": crs}
    for name in random.sample([*arguments, "node_count"], random.randint(1, 2)):
        odd_list = random.choices(random.choice([ODD_NUMBERS, [0, 1, 1.0]]), k=2)
        arguments[name] = random.choice([odd_list, random.choice(ODD_VALUES)])
    check(Network.from_arrays(**arguments))


def call_case(folder, kind, seed):
    random, network = Random(seed), load(put(folder, NETWORKS[kind]), cache=False)
    one, two = network.ids[:2].tolist()
    router = Router(network)
    placing = [(network.place, {"lat": 52, "lon": 4.3}), (network.place, {"lat": [52], "lon": [4.3]})]
    call, arguments = random.choice(
        [
            (router.route, {"source": one, "target": two}),
            (router.trace, {"source": one, "target": two}),
            (router.costs, {"sources": [one, two], "targets": [two, one], "workers": 1}),
            (router.costs_from, {"source": one}),
            (router.matrix, {"sources": [one], "targets": [two]}),
            (Router, {"network": network, "algorithm": "dijkstra", "metric": None, "cache": False}),
            (alternatives, {"network": network, "source": one, "target": two, "count": 2, "metric": None}),
            *placing,
            (network.normalised, {"top_speed": 50}),
            (load, {"path": "teaching", "cache": False}),
        ]
    )
    name = random.choice(list(arguments))
    of_its_kind = {"cache": [True, False], "metric": network.metrics, "algorithm": ["ch", "alt", "astar"]}
    of_its_kind |= dict.fromkeys(("sources", "targets"), ([two, one], (one, one), np.array([one, two])))
    value = odd_value(random, *of_its_kind.get(name, [one, two, np.array([one])[0]]) * 3)
    assert call(**arguments | {name: random.choice([value, value, [value]])}) is not None


CASES = [
    *((choice_case, kind, 20) for kind in NETWORKS),
    *((array_case, crs, 200) for crs in (None, "EPSG:4326")),
    *((call_case, kind, 400) for kind in ("dimacs", "networkx")),
]


@pytest.mark.thorough
@pytest.mark.parametrize(("case", "kind", "count"), CASES)
def test_odd_arguments_are_taken_or_refused(tmp_path, case, kind, count):
    fuzz(partial(case, tmp_path, kind), count)
