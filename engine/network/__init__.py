"""The network's data, the builder that checks it, and what is derived from it."""

from .builder import NetworkData, plain_roads
from .classes import classes_of
from .course import Course
from .generators import KINDS, NODES, SEED
from .geometry import Geometry, Projection, z_order
from .ids import NodeId
from .layout import Layout
from .lines import Lines
from .places import Places
from .snapping import SOURCE, TARGET, WAYPOINT, Point, Snap
from .tables import BANNED, BUS, MODES, Form

__all__ = [
    "BANNED", "BUS", "KINDS", "MODES", "NODES", "SEED", "SOURCE", "TARGET", "WAYPOINT", "Course", "Form", "Geometry",
    "Layout", "Lines", "NetworkData", "NodeId", "Places", "Point", "Projection", "Snap", "classes_of", "plain_roads",
    "z_order",
]  # fmt: skip
