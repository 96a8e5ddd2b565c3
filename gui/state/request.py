"""What to open, as asked for on the command line or in the window."""

from dataclasses import dataclass, field
from typing import Any

from ...engine.catalog import Spec

MAX_PANES = 6
DEFAULT_PANES = ("dijkstra", "astar", "ch")


@dataclass(frozen=True)
class Request:
    network: str | None = None  # None is the bundled city
    source: str | None = None
    target: str | None = None
    metric: str | None = None
    specs: tuple[Spec, ...] = ()  # none keeps the panes as they are
    choices: dict[str, Any] = field(default_factory=dict)
    remark: str = ""  # to show once it is open
