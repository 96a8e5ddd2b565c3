"""Costs that change: jams, closures, travel times by the clock, and turns."""

from ..formats.arc_tables import ChangeKey, listed
from .changes import roads_in
from .functions import values_at
from .hours import ORDINARY_DAY
from .profiles import RUSH_HOUR, SYNTHETIC, is_synthetic, travel_times_from
from .time_units import clock_metric

__all__ = [
    "ORDINARY_DAY", "RUSH_HOUR", "SYNTHETIC", "ChangeKey", "clock_metric", "is_synthetic", "listed", "roads_in",
    "travel_times_from", "values_at",
]  # fmt: skip
