"""What to open, as asked for on the command line or in the window."""

from dataclasses import dataclass, field
from typing import Any

from ...engine import Network, load
from ...engine.specs import Spec

MAX_PANES = 6
DEFAULT_PANES = ("dijkstra", "astar", "ch")
JOURNEY_PANES = ("dijkstra", "astar", "alt")


@dataclass(frozen=True)
class Request:
    network: str | None = None  # None is the bundled city
    source: str | None = None
    target: str | None = None
    metric: str | None = None
    specs: tuple[Spec, ...] = ()  # none keeps the panes as they are
    choices: dict[str, Any] = field(default_factory=dict)
    remark: str = ""  # to show once it is open
    fold: str = ""  # the title of the sidebar's fold that goes with the remark
    changes: str | None = None
    travel_times: str | None = None
    gtfs: tuple[str, ...] = ()
    depart: str | None = None
    modes: str | None = None
    all_modes: bool = False
    reopens: bool = False  # the network that is open, whose view, changes and departure then stay

    def load(self) -> Network:
        wide: dict[str, Any] = {"all_modes": True} if self.all_modes or self.modes else {}
        return load(self.network, gtfs=self.gtfs, **self.choices | wide)
