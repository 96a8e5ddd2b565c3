"""Streets, their profiles and a day's rides, as one graph. Its own costs are lower bounds, for the potentials."""

import math
from typing import NamedTuple

import numpy as np

from ..network.builder import NetworkData
from ..network.costs import IntegerCosts
from ..network.graph import Adjacency, Graph, Numbering
from ..network.tables import BUS
from ..support import DAY, WayfrontError
from ..support.arrays import INFINITY, Array, offsets, ranges
from ..traffic.profiles import Profiles
from .cost_model import ARC, FIXED, TIE, TIMETABLE_SHIFT, VARYING
from .rides import Rides, rides_of
from .trip_patterns import TripPattern

_FEW_POINTS = 50
_NANOSECONDS = 30  # as a power of two


class TimeDependentGraph(NamedTuple):
    graph: Graph
    arcs: Array  # by edge
    seconds: Array  # by edge: exactly what a FIXED arc takes
    points: Array
    first_points: Array
    rides: Rides
    longest_delay: int  # the most integer units by which an arc can exceed its bound


def time_dependent_graph(
    network: NetworkData, static: Graph, profiles: Profiles, patterns: list[TripPattern]
) -> TimeDependentGraph:
    start, end, position = static.numbering
    rides = rides_of(patterns, start, len(position))
    position, steps = np.concatenate([position, rides.positions]).astype(np.uint32), rides.steps
    streets = np.flatnonzero(network.is_open & (network.arc_modes < BUS))
    delays = profiles.rise * np.maximum.reduceat(profiles.points["value"], profiles.first[:-1])[profiles.shape]
    scale = 2.0**TIMETABLE_SHIFT if patterns else _scale(network, profiles.least + delays, static.costs.scale)

    arcs, shape = np.zeros(len(streets) + len(steps), ARC), profiles.shape[streets]
    on_streets, on_board = arcs[: len(streets)], arcs[len(streets) :]
    on_streets["mode"], on_streets["rise"] = network.arc_modes[streets], profiles.rise[streets] * scale
    on_streets["kind"] = np.where(profiles.rise[streets] > 0, VARYING, FIXED)
    on_streets["begin"], on_streets["count"] = profiles.first[shape], np.diff(profiles.first)[shape]
    for name in ("begin", "count", "reach", "mode", "kind"):
        on_board[name] = steps[name]
    seconds = np.concatenate([profiles.least[streets], steps["least"]])
    if patterns and (seconds.max(initial=0) + delays.max(initial=0)) * scale > INFINITY / 2:
        raise WayfrontError("Some arc takes over half a year, so these costs cannot be seconds, as a timetable needs.")
    # Rounded down, so that whoever reaches a stop on the second catches the vehicle.
    bounds = (seconds * scale).astype(np.int64)
    bounds[len(streets) :] = np.maximum(bounds[len(streets) :] - TIE, 0)

    tails = np.concatenate([start[network.tails[streets]], steps["tail"]])
    heads = np.concatenate([end[network.heads[streets]], steps["head"]])
    forward = Adjacency.of(tails, heads, bounds, np.arange(len(tails)), len(position))
    order = forward.arc
    forward = forward._replace(arc=np.concatenate([streets, steps["arc"]]).astype(np.uint32)[order])
    geometry = network.geometry
    graph = Graph(
        forward,
        forward.reversed(),
        Numbering(start, end, position),
        IntegerCosts(static.costs.values, scale, whole=False, fine=True),
        geometry.x[position] if geometry else None,
        geometry.y[position] if geometry else None,
        static.projection,
        collapses=False,
    )
    longest = min(
        (float(delays.max(initial=0)) + (rides.times.max() + DAY if patterns else 0)) * scale + 2, INFINITY / 2
    )
    arcs, points, first_points = arcs[order], profiles.points, np.empty(0, np.uint32)
    if len(points) > _FEW_POINTS:
        # In the order of the arcs, where a search can fetch them ahead.
        counts = np.where(arcs["kind"] == VARYING, arcs["count"], 0).astype(np.int64)
        points, first = points[ranges(arcs["begin"].astype(np.int64), counts)], offsets(counts).astype(np.uint32)
        arcs["begin"], first_points = np.where(counts, first[:-1], arcs["begin"]), first[forward.first]
    return TimeDependentGraph(graph, arcs, seconds[order], points, first_points, rides, int(longest))


def _scale(network: NetworkData, max_cost_by_arc: Array, static_scale: float) -> float:
    """Fine enough for the smallest cost and for a nanosecond, if no route can then overflow in any state of a rule."""
    max_cost = np.zeros(network.node_count)
    np.maximum.at(max_cost, network.tails, max_cost_by_arc)
    allowed = math.floor(math.log2(INFINITY / 128 / max(float(max_cost.sum()), 1e-100)))
    return float(min(max(2.0**_NANOSECONDS, 4 * static_scale), 2.0**allowed))
