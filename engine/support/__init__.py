"""What all the rest stands on: errors, units, the cache, safe writing, jobs and processes.

NumPy is not imported from here, so that a command is ready for Ctrl-C at once.
"""

from .clock import DAY, Departure, Start, When, clock_text, seconds_of
from .dates import DATE_ORDERS
from .errors import CancelledError, WayfrontError, file_error, quoted
from .jobs import (
    POLL_SECONDS,
    Batches,
    Job,
    Progress,
    Workers,
    check_cancelled,
    heading,
    holding,
    in_parallel,
    report,
    run_stoppable,
    urgency,
)
from .lru import LruCache
from .options import Option, Value, as_text, parse_settings
from .outputs import Output, check_inputs_are_kept, check_outputs, check_suffix
from .overhead import overhead, overhead_seconds
from .paths import for_c_library, with_home
from .processes import IdleProcess, ending_on_interrupt, run_elsewhere, spawn, stop
from .units import byte_size, counted, duration, excess, factor, number, quantity, run_time
from .versions import version_of
from .writing import replacing, scratch_folder

__all__ = [
    "DATE_ORDERS", "DAY", "POLL_SECONDS", "Batches", "CancelledError", "Departure", "IdleProcess", "Job", "LruCache",
    "Option", "Output", "Progress", "Start", "Value", "WayfrontError", "When", "Workers", "as_text", "byte_size",
    "check_cancelled", "check_inputs_are_kept", "check_outputs", "check_suffix", "clock_text", "counted", "duration",
    "ending_on_interrupt", "excess", "factor", "file_error", "for_c_library", "heading", "holding", "in_parallel",
    "number", "overhead", "overhead_seconds", "parse_settings", "quantity", "quoted", "replacing", "report",
    "run_elsewhere", "run_stoppable", "run_time", "scratch_folder", "seconds_of", "spawn", "stop", "urgency",
    "version_of", "with_home",
]  # fmt: skip
