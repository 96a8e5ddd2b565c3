"""One algorithm in the race, and what it has found."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...engine import Router, units
from ...engine.api.route import Route
from ...engine.api.router import method_of
from ...engine.api.terms import NO_TERMS, Terms
from ...engine.search.method import Preparation
from ...engine.specs import Spec
from .overlays import Overlay
from .replay import Replay


class Timing(NamedTuple):
    seconds: float
    provisional: bool  # other work ran meanwhile


@dataclass(eq=False)
class Contender:
    """One algorithm with its options. Panes that show the same one share it."""

    spec: Spec
    router: Router | None = None
    replay: Replay | None = None
    timing: Timing | None = None
    excess: float | None = None  # how far its route is above the optimum
    problem: str = ""
    cancelled: bool = False
    overlay: Overlay = field(default_factory=Overlay)
    outdated: bool = False  # its index is being prepared again for changed costs
    terms: Terms = NO_TERMS  # those of its replay
    latest: Route | None = None  # for an algorithm that repairs its last search

    @property
    def preparation(self) -> Preparation | None:
        if self.replay:
            return self.replay.method.preparation
        return method_of(self.router).preparation if self.router and not self.problem else None

    def counts_at(self, step: int) -> tuple[list[str], tuple[str, str]]:
        """What its card says: the running counts, and once it is done, its outcome with a theme's colour for that."""
        replay, outcome = self.replay, ("", "muted")
        if replay is None:
            return [], outcome
        # A repair's log leaves out the fringe that it took over and never touched.
        queued = "fringe" if replay.queue_sizes[-1] == replay.route.stats.fringe or not self.latest else "requeued"
        counts = [f"{step:,} settled", f"{replay.queue_sizes[step]:,} {queued}"]
        if self.timing:
            share = step / replay.steps if replay.steps else 1
            counts.append("~" * self.timing.provisional + units.run_time(self.timing.seconds * share))
        if step >= replay.steps and not replay.route.found:
            outcome = replay.outcome.removesuffix(" the region"), "error"
        elif step >= replay.steps:
            outcome = (units.excess(self.excess), "warning") if self.excess else ("done", "accent")
        return counts, outcome
