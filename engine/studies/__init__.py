"""Many queries at once: comparisons, files of trips, tours and isochrones."""

from .chart_axes import Axis
from .chart_data import Chart, Series, StudyCharts, charts_of
from .charts import write_charts
from .comparison import SWEEP, Comparison, Plan
from .isochrones import Isochrones
from .presets import TECHNIQUES, comparison_for
from .reports import caption, grade, grades, table, write_report
from .tours import MOST_STOPS, tour
from .trip_checkpoints import CheckpointError, ResumableOutput
from .trip_files import TripFile
from .trip_planners import planner_for_trips
from .trip_questions import AS_FOUND, AmbiguousTripsError, TripFormat
from .trip_runs import ADDITIONS, TripRun
from .trip_usage import write_usage
from .trips import BY_RANK, MOST_TRIPS, RANDOM
from .warm_up import first_search, warm_up_once

__all__ = [
    "ADDITIONS", "AS_FOUND", "BY_RANK", "MOST_STOPS", "MOST_TRIPS", "RANDOM", "SWEEP", "TECHNIQUES",
    "AmbiguousTripsError", "Axis", "Chart", "CheckpointError", "Comparison", "Isochrones", "Plan", "ResumableOutput",
    "Series", "StudyCharts", "TripFile", "TripFormat", "TripRun", "caption", "charts_of", "comparison_for",
    "first_search", "grade", "grades", "planner_for_trips", "table", "tour", "warm_up_once", "write_charts",
    "write_report", "write_usage",
]  # fmt: skip
