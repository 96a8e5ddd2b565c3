"""The gap to tell a user about, in a network of lines that fail to meet."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ...network.builder import NetworkData
from ...network.tables import Gaps
from ...support import counted, quantity
from ..sources.choices import spelled

IN_PIECES = "The lines form"


class Gap(NamedTuple):
    x: float  # longitude and latitude, or on a plane its own numbers
    y: float
    width: float
    on_globe: bool
    remedy: dict[str, Any]  # the choices that close it, and the others on the way; or none, if none would
    lead: str  # what is wrong
    which: str = "The nearest gap"

    @property
    def size(self) -> str:
        if self.remedy.keys() == {"levels"} or not self.width:
            return "lines on different levels" if "levels" in self.remedy else "lines that meet with no shared vertex"
        digits = f"{self.width:,.0f}" if self.width >= 100 else f"{self.width:.2g}"
        return f"{digits}{' m' if self.on_globe else ''} wide"

    @property
    def finding(self) -> str:
        place = f"@{self.y:.6f},{self.x:.6f}" if self.on_globe else f"@{self.x:.10g},{self.y:.10g}"
        advice = "" if self.remedy else " No option bridges so much; a line may be missing."
        return f"{self.lead} {self.which} is at {place}: {self.size}.{advice}"

    def __str__(self) -> str:
        options = " and ".join(spelled(name, value) for name, value in self.remedy.items())
        return self.finding + (f" To close it: {options}." if options else "")


def worst_gaps(gaps: Gaps, on_globe: bool) -> list[Gap]:
    """Return the narrowest gap between two pieces and the gap with the longest detour, as far as there are any."""

    def described(gap: int, lead: str) -> Gap:
        return Gap(gaps.x.item(gap), gaps.y.item(gap), gaps.widths.item(gap), on_globe, gaps.remedies[gap], lead)

    between_pieces = int(np.count_nonzero(np.isinf(gaps.detours)))
    found = [described(0, f"{IN_PIECES} {between_pieces + 1:,} separate pieces.")] if between_pieces else []
    if count := len(gaps.detours) - between_pieces:
        detour = quantity(gaps.detours.item(between_pieces), "m" if on_globe else None)
        lead = f"A line stops just short of another at {counted(count, 'place')}, so routes may make a long detour."
        found.append(described(between_pieces, lead)._replace(which=f"A gap with a detour of {detour} or more"))
    return found


def gap_between(network: NetworkData, source: int, target: int) -> Gap | None:
    """The first on the way between two nodes' pieces. None if they are in one, or this is no network of lines."""
    gaps = network.gaps
    if gaps is None or max(source, target) >= len(gaps.piece):
        return None
    on_the_way = _gaps_between(gaps, gaps.piece.item(source), gaps.piece.item(target))
    if not on_the_way:
        return None
    too_wide = [gap for gap in on_the_way if not gaps.remedies[gap]]
    gap, remedy = (too_wide or on_the_way)[0], dict[str, Any]()
    for name, value in (item for each in on_the_way if not too_wide for item in gaps.remedies[each].items()):
        remedy[name] = max(value, remedy.get(name, value))
    lead = f"The source and the target are on separate pieces, with {counted(len(on_the_way), 'gap')} between them."
    return Gap(gaps.x.item(gap), gaps.y.item(gap), gaps.widths.item(gap), network.on_globe, remedy, lead)


def _gaps_between(gaps: Gaps, start: int, end: int) -> list[int]:
    """The gaps join the pieces in a tree, so there is one way."""
    beside: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for gap, (one, other) in enumerate(gaps.between.tolist() if start != end else []):
        beside[one].append((gap, other))
        beside[other].append((gap, one))
    towards_end, waiting = {end: (-1, end)}, [end]
    for piece in waiting:
        for gap, other in beside[piece]:
            if other not in towards_end:
                towards_end[other] = gap, piece
                waiting.append(other)
    way = []
    while start != end and start in towards_end:
        gap, start = towards_end[start]
        way.append(gap)
    return way
