"""The memory that a query searches in. Each running query has its own."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from ..arrays import Array
from ..compiling import Held
from ..search.recorders import Recorder
from ..search.runs import Answer, run_trips
from ..workers import run_stoppable

Q = TypeVar("Q")


class Workspace(Generic[Q]):
    def __init__(self, query: Q, node_count: int) -> None:
        self.query, self.answer = query, Answer.empty(node_count)
        self._held = Held((query, self.answer))
        self._trip, self._cost = np.zeros((1, 2), np.uint32), np.zeros(1)
        self._ends = self._trip.ravel().data  # quicker to write to than the array
        self._kernels: dict[object, Callable[..., Any]] = {}

    def run(self, kernel: Any, variant: object, *arguments: object) -> Any:
        """`variant` must tell apart the kernels and the types of their arguments."""
        if variant not in self._kernels:
            self._kernels[variant] = kernel.specialised(self._held, *arguments)
        return run_stoppable(self.answer.tally, self._kernels[variant], self._held, *arguments)

    def search(self, source: int, target: int, recorder: Recorder, values: Array) -> float:
        """One trip, as for `run_trips`. Its path and counts are left in `answer`."""
        self._ends[0], self._ends[1] = source, target
        self.run(run_trips, type(recorder), recorder, self._trip, values, self._cost)
        cost: float = self._cost.item(0)
        return cost


class Workspaces(Generic[Q]):
    """Lends them out. One whose query was cut short is not given back."""

    def __init__(self, new_query: Callable[[], Q], node_count: int) -> None:
        self._new_query, self._node_count = new_query, node_count
        self._free: list[Workspace[Q]] = []
        self.give_back = self._free.append

    def borrow(self) -> Workspace[Q]:
        try:
            return self._free.pop()
        except IndexError:
            return Workspace(self._new_query(), self._node_count)
