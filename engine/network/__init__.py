"""The network's data, the builder that checks it, and what is derived from it."""

from .builder import NetworkData, plain_roads
from .classes import classes_of
from .generators import KINDS, NODES, SEED
from .geometry import Projection
from .ids import NodeId
from .layout import lay_out
from .lines import Lines
from .places import Places
from .tables import BUS, MODES, Form

__all__ = [
    "BUS", "KINDS", "MODES", "NODES", "SEED", "Form", "Lines", "NetworkData", "NodeId", "Places", "Projection",
    "classes_of", "lay_out", "plain_roads",
]  # fmt: skip
