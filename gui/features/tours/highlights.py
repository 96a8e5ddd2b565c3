"""Sketches of a tour, of what lies within a cost, and of road usage."""

import math

import numpy as np

from ...engine import Router, units
from ...engine.arrays import Array
from ...engine.network.builder import Contents
from ...engine.studies.tours import tour
from .atlas import Atlas
from .sketches import Marking, Sketch

BANDS = 4
_USAGE_WIDTHS = 8


def tour_sketch(
    atlas: Atlas, router: Router, unit: str | None, stops: list[int], best_order: bool, round_trip: bool
) -> Sketch:
    found = tour(router, atlas.network.ids[stops].tolist(), best_order=best_order, round_trip=round_trip)
    arcs = np.array([arc for leg in found.legs for arc in leg.arcs], np.uint32)
    gaps = [place for place, leg in enumerate(found.legs, 1) if not leg.found]
    total = f"No route from stop {gaps[0]} to the next" if gaps else units.quantity(found.cost, unit)
    visited = tuple(stops[place] for place in found.order[: len(stops)])
    return Sketch(
        [Marking(arcs, "alternative", 1.2)], (("alternative", "Tour"),), visited, f"{total}. {found.describe_method()}."
    )


def bands_sketch(network: Contents, router: Router, metric: str, source: int, limit: float) -> Sketch:
    values, unit = network.metrics[metric]
    costs = router.costs_from(network.index.ids[source])
    # An arc counts once all of it can be travelled; and none leads on from a zone.
    leaves = np.ones(len(costs), bool) if network.zones is None else ~network.zones | (np.arange(len(costs)) == source)
    band = np.maximum(np.ceil((np.where(leaves, costs, math.inf)[network.tails] + values) / limit * BANDS) - 1, 0)
    band[~network.is_open | (network.arc_modes != network.own_mode)] = BANDS
    markings = [
        Marking(np.flatnonzero(band == each).astype(np.uint32), f"band{each}", 0, cased=False) for each in range(BANDS)
    ]
    key = tuple((f"band{each}", f"within {units.quantity(limit * (each + 1) / BANDS, unit)}") for each in range(BANDS))
    summary = f"{np.count_nonzero(costs <= limit):,} of {units.counted(len(costs), 'node')} can be reached."
    return Sketch(markings[::-1], key, summary=summary)


def usage_sketch(usage: Array) -> Sketch:
    """Width grows with the square root of the trips, so that lightly used roads still show."""
    most = float(usage.max(initial=0))
    widths = np.ceil(np.sqrt(usage / (most or 1)) * _USAGE_WIDTHS)
    markings = [
        Marking(np.flatnonzero(widths == each).astype(np.uint32), "alternative", 0.3 * each, cased=False)
        for each in range(1, _USAGE_WIDTHS + 1)
    ]
    return Sketch(markings, (("alternative", f"Usage: widest is {units.number(most)} trips"),))
