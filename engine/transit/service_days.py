"""Which day a journey is on, and when each feed's service days begin."""

import datetime
from functools import cached_property

import numpy as np

from ..formats.gtfs.feed import Feed
from ..support import Departure, Start, WayfrontError

USUAL_TIME = 8 * 3600
_DAYS_TRIED = 45


class ServiceDays:
    def __init__(self, feeds: list[Feed]) -> None:
        self._feeds = feeds
        self.zone = next((feed.zone for feed in feeds if feed.zone), datetime.UTC)
        self._spans = [feed.days for feed in feeds if feed.days]
        self.first, self.last = min(span[0] for span in self._spans), max(span[1] for span in self._spans)

    @cached_property
    def usual(self) -> datetime.date:
        """An early day on which the most feeds run, and the most vehicles."""
        starts = {span[0].toordinal() for span in self._spans}
        starts |= {day for feed in self._feeds for day in sorted(set(feed.calendar.first_days.tolist()) - {0})[:5]}
        days = {day for start in starts for day in range(start, start + _DAYS_TRIED)}
        days |= {day for feed in self._feeds for day in sorted(feed.calendar.exceptions)[:_DAYS_TRIED]}

        def busyness(day: int) -> tuple[int, int]:
            counts = [int(feed.runs_on(day).sum()) for feed in self._feeds]
            return sum(map(bool, counts)), sum(counts)

        return datetime.date.fromordinal(max(sorted(days), key=busyness))

    @cached_property
    def usual_time(self) -> int:
        """Eight in the morning; unless far more vehicles set out at another hour, as in a feed that is an excerpt."""
        leaving = (
            (feed.calls.departures[feed.calls.first[feed.runs.trips]] + feed.runs.shifts)[
                feed.runs_on(self.usual.toordinal())
            ]
            for feed in self._feeds
        )
        counts = np.bincount(np.concatenate(list(leaving)) // 3600 % 24, minlength=24)
        return USUAL_TIME if 2 * counts[USUAL_TIME // 3600] >= counts.max() else int(counts.argmax()) * 3600

    def moment_of(self, departure: Departure) -> tuple[datetime.datetime, list[str]]:
        """With what the traveller should know about its date."""
        if not 1900 < (departure.date or self.usual).year < 9000:
            raise WayfrontError("The timetable runs on no day near the present; give a date.")
        moment = departure.on(departure.date or self.usual, self.zone)
        day = moment.date() if departure.date else self.usual
        outside = [
            f"{feed.name} runs from {first} to {last}"
            for feed, (first, last) in zip(self._feeds, self._spans, strict=True)
            if not feed.covers(day, Start.at(moment).seconds)
        ]
        if len(outside) == len(self._feeds):
            raise WayfrontError(f"There is no timetable for {day}: {'; '.join(outside)}.")
        notes = [f"{each}, and so not on {day}." for each in outside]
        if departure.date is None:
            notes.insert(0, f"No date was given, so this is for {day:%A} {day}, a day on which the timetable runs.")
        return moment, notes

    def zero(self, day: datetime.date, feed: Feed | None = None) -> int:
        """The POSIX time that a service day counts from: noon less twelve hours, which differs from midnight
        on a day when the clocks change."""
        noon = datetime.datetime.combine(day, datetime.time(12), (feed and feed.zone) or self.zone)
        return round(noon.timestamp()) - 12 * 3600
