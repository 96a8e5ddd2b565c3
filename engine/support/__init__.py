"""What all the rest stands on: errors, units, the cache, safe writing, jobs and processes.

NumPy is not imported from here, so that a command is ready for Ctrl-C at once.
"""

from .clock import DAY, Departure, clock_text
from .errors import CancelledError, WayfrontError, file_error
from .jobs import Job, Progress, Workers, check_cancelled, holding, report
from .options import Option, Value
from .processes import ending_on_interrupt
from .units import byte_size, counted, duration, excess, factor, number, quantity, run_time
from .writing import replacing

__all__ = [
    "DAY",
    "CancelledError",
    "Departure",
    "Job",
    "Option",
    "Progress",
    "Value",
    "WayfrontError",
    "Workers",
    "byte_size",
    "check_cancelled",
    "clock_text",
    "counted",
    "duration",
    "ending_on_interrupt",
    "excess",
    "factor",
    "file_error",
    "holding",
    "number",
    "quantity",
    "replacing",
    "report",
    "run_time",
]
