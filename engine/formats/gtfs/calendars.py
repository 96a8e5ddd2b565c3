"""The days on which each service runs."""

import datetime
import re

import numpy as np

from ...support import quoted
from ..tables.table import Table
from .feed import Calendar
from .folder import Folder, codes, numbered

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED = 1


def read_calendar(folder: Folder) -> tuple[dict[str, int], Calendar]:
    """The number of each service, and the calendar."""
    weekly, dates = (folder.optional(name, "service_id") for name in ("calendar", "calendar_dates"))
    services = numbered(weekly, "service_id") if weekly else {}
    exceptions: dict[int, dict[int, bool]] = {}
    if dates:
        columns = dates.required("service_id"), _days(dates, "date"), codes(dates, "exception_type", range(1, 3))
        for row, (name, day, kind) in enumerate(zip(*columns, strict=True)):
            service, runs = services.setdefault(name, len(services)), bool(kind == _ADDED)
            if exceptions.setdefault(day, {}).setdefault(service, runs) != runs:
                raise dates.error(row, f"service {quoted(name)} is both added and removed on this date.")
    weekdays, spans = np.zeros((len(services), 7), np.bool_), np.zeros((2, len(services)), np.int64)
    if weekly:
        weekdays[: len(weekly)] = np.stack([codes(weekly, name, range(2)) for name in _WEEKDAYS], axis=1)
        spans[:, : len(weekly)] = _days(weekly, "start_date"), _days(weekly, "end_date")
    return services, Calendar(weekdays, spans[0], spans[1], exceptions)


def _days(table: Table, column: str) -> list[int]:
    days = []
    for row, text in enumerate(table.required(column)):
        try:
            days.append(datetime.date.fromisoformat(text if re.fullmatch(r"[-0-9]+", text) else "").toordinal())
        except ValueError:
            raise table.error(row, f"{column} is {quoted(text)}, not a date such as 20190513.") from None
    return days
