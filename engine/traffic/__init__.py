"""Costs that change: jams, closures, and travel times by the clock."""

from .changes import roads_in
from .profiles import RUSH_HOUR, SYNTHETIC, clock_metric, travel_times_from

__all__ = ["RUSH_HOUR", "SYNTHETIC", "clock_metric", "roads_in", "travel_times_from"]
