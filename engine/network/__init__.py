"""The network's data, the builder that checks it, and what is derived from it."""

from .builder import NetworkData, plain_roads
from .classes import classes_of
from .course import Course
from .generators import KINDS, NODES, SEED
from .geometry import Projection
from .ids import NodeId
from .layout import lay_out
from .lines import Lines
from .places import Places
from .snapping import SOURCE, TARGET, WAYPOINT, Point, Snap
from .tables import BANNED, BUS, MODES, Form

__all__ = [
    "BANNED", "BUS", "KINDS", "MODES", "NODES", "SEED", "SOURCE", "TARGET", "WAYPOINT", "Course", "Form", "Lines",
    "NetworkData", "NodeId", "Places", "Point", "Projection", "Snap", "classes_of", "lay_out", "plain_roads",
]  # fmt: skip
