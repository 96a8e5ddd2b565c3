"""Whether a file of trips has the day or the month first."""

from collections.abc import Iterable
from pathlib import Path

from ..support import WayfrontError, quoted
from ..support.dates import DATE_ORDERS, split_date


class DateOrderError(WayfrontError):
    """Day and month could be swapped. The question lets a window ask."""

    def __init__(self, message: str, question: str = "") -> None:
        super().__init__(message)
        self.question = question


def date_order(path: Path, dates: Iterable[tuple[int, str]]) -> str:
    """The one in which all of them can be read. They come with their lines."""
    proofs, doubt = dict[str, str](), ""
    for line, text in dates:
        readings = split_date(text)[0]
        if len(readings) == 1:
            proofs.setdefault(next(iter(readings)), f"{quoted(text)} on line {line}")
        elif not doubt and len(set(readings.values())) > 1:
            one, other = (f"{date.day} {date:%B %Y}" for date in readings.values())
            doubt = f"line {line}: {quoted(text)} may be on {one} or on {other}."
    if len(proofs) > 1:
        doubt = f"{' and '.join(proofs.values())} have day and month in different orders."
    if doubt and len(proofs) != 1:
        advice = " or ".join(f"--dates {order}" for order in DATE_ORDERS)
        raise DateOrderError(f"{path}, {doubt} Pass {advice}.", f"{path.name}, {doubt}")
    return next(iter(proofs), DATE_ORDERS[0])


def in_iso(text: str, order: str) -> str:
    """A departure with its date put beyond doubt. Anything else stays as it is."""
    readings, time = split_date(text)
    if not readings or text[:4].isdigit():
        return text
    if order not in readings:
        raise WayfrontError(f"{quoted(text)} is no date with the {order.replace('-', ' ')}.")
    return f"{readings[order]} {time}".strip()
