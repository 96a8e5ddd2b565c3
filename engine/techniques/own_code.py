"""The user's own search, in a Python file. This only describes it; `routing/own_planner.py` runs it."""

import functools
from pathlib import Path
from typing import ClassVar

from ..search.queries import Query
from ..support import file_error
from .base import AlgorithmOption, Entry, Family, PreparedAlgorithm
from .base.pseudocode import Pseudocode


class _Limit(AlgorithmOption):
    def label(self, value: int) -> str:
        return f"{self.name} {value} {self.unit}"


class _TimeLimit(_Limit):
    unit = "s"


class _MemoryLimit(_Limit):
    unit = "MB"


TIME_LIMIT = _TimeLimit("limit", "The seconds after which a search is stopped.", 10, 1, 3600)
MEMORY_LIMIT = _MemoryLimit(
    "memory", "The megabytes that a search may take, plus 1 kB for each node and arc.", 1000, 10, 1_000_000, 100
)


class OwnCode(PreparedAlgorithm):
    """Its trace is inferred from what it asks of the graph. Its real queue and its keys are not known."""

    file: ClassVar[Path]
    pseudocode = Pseudocode(
        lines=(),  # they are the user's
        settling="{node} is asked for its arcs. By those seen so far, it costs {cost}.",
        labelling="joins the fringe",
    )
    why_static = "the graph that it is given has fixed costs and one mode"

    def prepare(self, *, limit: int, memory: int) -> None:
        self.rescans = True  # its nodes may come in any order

    def new_search(self) -> Query:
        raise file_error(self.file, "it has no compiled search, and cannot be run here.")


@functools.cache
def technique_in(file: Path) -> type[OwnCode]:
    """The file is neither read nor run."""
    entry = Entry(
        str(file),
        file.name,
        "Your own search. A node counts as settled when the code asks for its neighbours or predecessors. The fringe "
        "and the costs on the map are inferred from the arcs that it has been shown. Python interprets it while the "
        "others are compiled, so compare settled nodes rather than times.",
        f"From the folder {file.parent.name}",
        family=Family.CLASSIC,
        summary="Your own code",
        exact=False,
        needs=(),
        options=(TIME_LIMIT, MEMORY_LIMIT),
    )
    return type(OwnCode.__name__, (OwnCode,), {"entry": entry, "file": file})
