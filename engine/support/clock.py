"""Times of day and departures, as people write them."""

import datetime
import re
from typing import NamedTuple

from .dates import split_date
from .errors import WayfrontError, quoted

DAY = 86_400
_CLOCK = re.compile(
    r"([0-9]{1,3})(?::([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?|(?=\s?[ap]))(?:\s?([ap])\.?m\.?)?", re.IGNORECASE
)
_DATED = re.compile(r"[0-9]{4}-?[0-9]{2}-?[0-9]{2}[T ]+[0-9].*", re.IGNORECASE)
_SERIAL = re.compile(r"'[0-9]+[.,][0-9]{3,}'")

When = str | datetime.datetime | datetime.time


def seconds_of(text: str) -> float | None:
    """Since midnight, of a time such as 8:05, 08:05:30, 8:05 AM, 8 AM or 25:10. None if it is no time."""
    found = _CLOCK.fullmatch(text)
    if not found or (found[4] and not 1 <= int(found[1]) <= 12):
        return None
    hours = int(found[1]) % 12 + (12 if found[4] in "pP" else 0) if found[4] else int(found[1])
    return hours * 3600 + int(found[2] or 0) * 60 + float(found[3] or 0)


def clock_text(seconds: float) -> str:
    """HH:MM:SS, which runs on past 24:00."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


class Departure(NamedTuple):
    seconds: float  # on the clock
    date: datetime.date | None = None
    zone: datetime.tzinfo | None = None  # None is the network's own

    @staticmethod
    def of(when: object) -> "Departure":
        moment = when
        if isinstance(when, str):
            if (seconds := seconds_of(when.strip())) is not None and seconds < 2 * DAY:
                return Departure(seconds)
            try:
                moment = datetime.datetime.fromisoformat(when.strip()) if _DATED.fullmatch(when.strip()) else None
            except ValueError:
                moment = None
            if moment is None and (written := _as_written(when.strip())):
                return written
        if isinstance(moment, datetime.time) and moment.tzinfo is None:
            return Departure(_seconds_in(moment))
        if isinstance(moment, datetime.datetime) and 1900 < moment.year < 9000:
            return Departure(_seconds_in(moment), moment.date(), moment.tzinfo)
        serial = " In a spreadsheet, format it as a date or a time." * bool(_SERIAL.fullmatch(quoted(when)))
        raise WayfrontError(f"{quoted(when)} is no time of departure. Write it as 08:30 or 2019-05-13T08:30.{serial}")

    def on(self, day: datetime.date, zone: datetime.tzinfo | None) -> datetime.datetime:
        """As a moment on the clocks of a zone. `day` stands in for a missing date."""
        midnight = datetime.datetime.combine(self.date or day, datetime.time(), self.zone or zone)
        moment = midnight + datetime.timedelta(seconds=self.seconds)
        return moment.astimezone(zone) if zone else moment


def _as_written(text: str) -> Departure | None:
    readings, time = split_date(text)
    dates, seconds = sorted(set(readings.values())), seconds_of(time)
    if not dates or seconds is None or seconds >= 2 * DAY or not 1900 < dates[0].year < 9000:
        return None
    if len(dates) > 1:
        raise WayfrontError(f"{quoted(text)} may be on {dates[0]} or on {dates[1]}. Write it as {dates[0]}T08:30.")
    return Departure(seconds, dates[0])


def _seconds_in(moment: datetime.time | datetime.datetime) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6


class Start(NamedTuple):
    """When a journey begins."""

    seconds: float  # on the clock
    moment: datetime.datetime | None = None  # if its date is known

    @staticmethod
    def at(moment: datetime.datetime) -> "Start":
        return Start(_seconds_in(moment), moment)

    def after(self, elapsed: float) -> str:
        """The local time so many seconds later: an ISO date and time, or without a date the clock alone."""
        if self.moment is None or elapsed > 300_000 * DAY:
            return clock_text(self.seconds + elapsed)
        step = datetime.timedelta(seconds=elapsed + 0.5)  # the half rounds it
        zone = self.moment.tzinfo
        # Through UTC, since the clocks may change on the way.
        later = (self.moment.astimezone(datetime.UTC) + step).astimezone(zone) if zone else self.moment + step
        return later.replace(tzinfo=None).isoformat(timespec="seconds")
