"""The trips that a comparison runs."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..api.network import Network, contents_of, with_all_modes
from ..api.router import Router
from ..api.terms import NO_TERMS, Terms
from ..arrays import Array
from ..errors import WayfrontError, file_error
from ..network.builder import Contents
from ..units import counted
from ..workers import report
from .trip_files import TripFile

RANDOM, BY_RANK = "random", "rank"
MOST_TRIPS = 1_000_000
_LOWEST_RANK = 4  # as a power of two


class Trips(NamedTuple):
    network: Network  # with all its modes, if any trip has a mode rule
    ends: Array  # rows of two positions
    terms: list[Terms]
    origin: str
    warnings: list[str]

    @property
    def has_journeys(self) -> bool:
        return any(terms.is_journey for terms in self.terms)


def choose_trips(
    network: Network, yardstick: Callable[[Network], Router], kind: str, count: int | None, seed: int, terms: Terms
) -> Trips:
    """`kind` is RANDOM, BY_RANK or the path of a file, of which at most `count` trips are taken."""
    if count is not None and not 1 <= count <= MOST_TRIPS:
        raise WayfrontError(f"The number of queries must be from 1 to {MOST_TRIPS:,}.")
    if seed < 0:
        raise WayfrontError("The seed must be a whole number from 0.")
    if kind not in (RANDOM, BY_RANK):
        return _from_file(TripFile(Path(kind), network, terms), count or MOST_TRIPS)
    network = network if terms.modes is None else with_all_modes(network)
    random, wanted = np.random.default_rng(seed), count or 1000
    if kind == BY_RANK:
        if terms.is_journey:
            raise WayfrontError("Dijkstra ranks are for fixed costs and one mode. Use random trips, or a file.")
        ends, origin = _by_rank(contents_of(network), yardstick(network), wanted, random), "pairs by Dijkstra rank"
    elif contents_of(network).modes is None:
        ends, origin = random.integers(network.node_count, size=(wanted, 2)), "random pairs of nodes"
    else:
        ends = np.stack([random.choice(places.main_part, wanted) for places in terms.end_places(network)], axis=1)
        origin = "random pairs of nodes that their modes can use"
    return Trips(network, ends, [terms] * len(ends), origin, [])


def _by_rank(network: Contents, yardstick: Router, count: int, random: np.random.Generator) -> Array:
    """From each random source, the nodes that Dijkstra's algorithm settles 16th, 32nd, 64th and so on."""
    trips: list[tuple[int, int]] = []
    lowest = _LOWEST_RANK if network.node_count >= 1024 else 0
    while len(trips) < count:
        report("Choosing trips by rank", len(trips) / count)
        source = int(random.integers(network.node_count))
        costs = yardstick.costs_from(network.index.ids[source])
        order = np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]
        ranks = range(min(lowest, len(order).bit_length() - 1), len(order).bit_length())
        trips += [(source, int(order[2**rank - 1])) for rank in ranks]
    return np.array(trips[:count])


def _from_file(file: TripFile, most: int) -> Trips:
    path, terms = file.path, list[Terms]()
    found, problems, bad = [np.empty((0, 2), np.int64)], [], 0
    for batch in file.batches():
        found.append(batch.ends[batch.ends[:, 0] >= 0])
        terms += [each for row, each in enumerate(batch.terms) if row not in batch.problems]
        problems += [f"line {batch.lines[row]}: {cause}" for row, cause in batch.problems.items()][:1]
        bad += len(batch.problems)
        if sum(map(len, found)) > most:
            break
    ends = np.concatenate(found)
    if not len(ends):
        raise file_error(path, f"it has no usable trips. {problems[0] if problems else ''}".strip())
    warnings = [f"{counted(bad, 'bad row')} of {path.name} left out; the first is {problems[0]}"] if bad else []
    warnings += file.warnings
    warnings += [f"Only the first {most:,} trips of {path.name} are used."] * (len(ends) > most)
    return Trips(
        file.network, ends[:most], (terms or [NO_TERMS] * len(ends))[:most], f"the trips of {path.name}", warnings
    )
