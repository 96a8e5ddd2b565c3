"""Many queries at once: comparisons, files of trips, and tours."""

from . import reports
from .charts import write_charts
from .comparison import SWEEP, Comparison, Plan
from .tours import MOST_STOPS, tour
from .trip_files import TripFile
from .trip_runs import TripRun
from .trips import BY_RANK, MOST_TRIPS, RANDOM

__all__ = [
    "BY_RANK",
    "MOST_STOPS",
    "MOST_TRIPS",
    "RANDOM",
    "SWEEP",
    "Comparison",
    "Plan",
    "TripFile",
    "TripRun",
    "reports",
    "tour",
    "write_charts",
]
