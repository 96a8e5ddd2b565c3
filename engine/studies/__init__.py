"""Many queries at once: comparisons, files of trips, and tours."""

from .chart_axes import Axis
from .chart_data import Chart, Series, StudyCharts, charts_of
from .charts import write_charts
from .comparison import SWEEP, Comparison, Plan
from .reports import caption, table, write_report
from .tours import MOST_STOPS, tour
from .trip_files import TripFile
from .trip_runs import TripRun
from .trips import BY_RANK, MOST_TRIPS, RANDOM

__all__ = [
    "BY_RANK", "MOST_STOPS", "MOST_TRIPS", "RANDOM", "SWEEP", "Axis", "Chart", "Comparison", "Plan", "Series",
    "StudyCharts", "TripFile", "TripRun", "caption", "charts_of", "table", "tour", "write_charts", "write_report",
]  # fmt: skip
