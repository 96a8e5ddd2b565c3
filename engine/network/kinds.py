"""What may be true of a road besides its class. These bits are added to an arc's kind, such as ROAD."""

import numpy as np

from ..support.arrays import Array, MaskArray
from .tables import FERRY_ROUTE, STOP_LINK

DESTINATION_ONLY = 4  # closed to through traffic of the arc's own mode
TUNNEL = 8
MOTORWAY = 16  # or one of its ramps


def are_roads(kinds: Array) -> MaskArray:
    """Return which arcs are neither ferry routes nor links to stops."""
    return np.asarray(kinds & (FERRY_ROUTE | STOP_LINK) == 0)
