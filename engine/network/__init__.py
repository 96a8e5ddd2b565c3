"""The network's data, the builder that checks it, and what is derived from it."""

from .builder import NetworkData, plain_roads
from .classes import classes_of
from .course import Course
from .generators import KINDS, NODES, SEED
from .geometry import Geometry, z_order
from .ids import NodeId
from .kinds import are_roads
from .layout import Layout
from .lines import Lines
from .places import Places
from .roads import shape_keys
from .snapping import SOURCE, TARGET, WAYPOINT, Point, Snap
from .street_names import NEAR
from .tables import BANNED, BUS, MODES, PARK, ROAD, WATER, WATER_LINE, Bends, Form

__all__ = [
    "BANNED", "BUS", "KINDS", "MODES", "NEAR", "NODES", "PARK", "ROAD", "SEED", "SOURCE", "TARGET", "WATER",
    "WATER_LINE", "WAYPOINT", "Bends", "Course", "Form", "Geometry", "Layout", "Lines", "NetworkData", "NodeId",
    "Places", "Point", "Snap", "are_roads", "classes_of", "plain_roads", "shape_keys", "z_order",
]  # fmt: skip
