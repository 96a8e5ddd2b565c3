"""The plain tables that a file format hands to the builder."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..support.arrays import Array, MaskArray, MetricArray, NodeArray

MAX_NODES = 50_000_000
MAX_ARCS = 200_000_000

# Road classes, from minor to major. They affect drawing and the synthetic rush hour only.
PATH, LOCAL, COLLECTOR, ARTERIAL, HIGHWAY = range(5)

# Modes of travel, by their letters in a mode rule.
MODES = {"w": "walk", "c": "car", "k": "bike", "b": "bus", "t": "tram", "r": "rail", "f": "ferry"}
WALK, CAR, BIKE, BUS, TRAM, RAIL, FERRY = range(len(MODES))
PROFILE_MODES = {"car": CAR, "bike": BIKE, "foot": WALK}


class Metric(NamedTuple):
    values: MetricArray  # by arc
    unit: str | None = None  # "s", "m", or None for the file's own numbers


class Bends(NamedTuple):
    """The points that arcs pass between their ends; those of arc i are first[i]..first[i + 1]."""

    first: Array
    x: Array
    y: Array


class Streets(NamedTuple):
    names: list[str]  # the first is "", for arcs with no name
    of_arc: Array


class Form(NamedTuple):
    """What an import dialog shows: the first rows, and the value and candidates of each choice that applies."""

    preview: list[list[str]]
    choices: dict[str, tuple[Any, list[str]]]


@dataclass
class Tables:
    name: str
    ids: Array  # 64-bit integers, or strings as objects
    tails: NodeArray  # positions in `ids`
    heads: NodeArray
    metrics: dict[str, Metric]  # the default comes first
    x: Array | None = None
    y: Array | None = None
    crs: str | None = None  # None is a plane
    bends: Bends | None = None
    road_classes: Array | None = None
    streets: Streets | None = None
    zones: MaskArray | None = None  # by node: whether it may only start or end a route
    own_mode: int = CAR  # of the routes that follow no mode rule
    modes: Array | None = None  # by arc, if there are others too
    # Paths cut a road into more arcs than it has under its own profile alone. By arc: the nodes at the ends of that
    # longer arc, and this one's share of its length.
    span_ends: Array | None = None
    span_shares: Array | None = None
    credit: str = ""
    synthetic: bool = False
    form: Form = field(default_factory=lambda: Form([], {}))
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
