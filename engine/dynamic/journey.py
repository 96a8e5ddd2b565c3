"""The one-way search for the earliest arrival that a mode rule allows."""

from typing import NamedTuple, cast

import numpy as np

from ..arrays import INFINITY, NONE, Array
from ..compiling import compiled_methods
from ..queues import Kind
from ..queues.base import length
from ..search.loop import Front, finish, new_front, settle_next, start
from ..search.method import Guide
from ..search.potentials import Potential
from ..search.recorders import FORWARD, Recorder
from .automaton import Automaton
from .timed_graph import TimedGraph
from .voyage import EXTRA, TRIP, Product, Voyage, forget_extras, place_of

PASSAGE = np.dtype([("cost", "i8"), ("slot", "i8")])


@compiled_methods
class ByNode(NamedTuple):
    """A bound for a label is the bound for its node."""

    potential: Potential
    product: Product

    def aim(self, root: int, goal: int) -> None:
        self.potential.aim(root, goal)

    def key(self, node: int, cost: int) -> int:
        return self.potential.key(place_of(self.product, node)[1], cost)


@compiled_methods
class NotByThatMode(NamedTuple):
    unused: int = 0

    def aim(self, root: int, goal: int) -> None:
        pass

    def shuts_out(self, node: int) -> bool:
        return node == NONE


@compiled_methods
class Accepted(NamedTuple):
    product: Product
    accepting: Array
    target: int
    label: Array  # one: where the search ended

    def notice(self, node: int, cost: int) -> None:
        pass

    def ends_at(self, node: int) -> bool:
        state, place = place_of(self.product, node)
        self.label[0] = node
        return bool(place == self.target and self.accepting[state])


@compiled_methods
class Journey(NamedTuple):
    front: Front
    accepting: Array
    last_label: Array
    passages: Array  # the steps of the route, from the last to the first
    passage_count: Array

    @staticmethod
    def of(timed: TimedGraph, rule: Automaton, guide: Guide, queue: Kind, extras: int) -> "Journey":
        nodes = timed.graph.node_count
        plain = nodes * len(rule.moves)
        voyage = Voyage(
            timed.arcs,
            timed.points,
            timed.first_points,
            timed.rides.times,
            timed.rides.restrictions,
            rule.moves,
            Product(nodes, plain, np.zeros(extras, EXTRA)),
            1 / timed.graph.costs.scale,
            np.zeros(1, TRIP),
            np.full(plain if extras else 0, NONE, np.uint32),
        )
        front = new_front(
            FORWARD,
            timed.graph.forward,
            queue=queue,
            potential=ByNode(guide.new_potential(), voyage.product),
            gate=NotByThatMode(),
            steepest=guide.steepest + timed.longest_delay,
            travel=voyage,
            label_count=plain + extras,
        )
        return Journey(
            front,
            rule.accepting,
            np.zeros(1, np.uint32),
            np.empty(plain + extras, PASSAGE),
            np.zeros(1, np.int64),
        )

    @property
    def voyage(self) -> Voyage:
        return cast(Voyage, self.front.travel)

    def search(self, source: int, target: int, tally: Array, recorder: Recorder) -> int:
        front, counts = self.front, tally[0]
        voyage: Voyage = front.travel  # type: ignore[assignment]
        goal = Accepted(voyage.product, self.accepting, target, self.last_label)
        forget_extras(voyage)
        start(front, source, target, recorder)
        counts["max_queue"] = 1
        while length(front.queue) and not counts["stop"]:
            if settle_next(front, goal, tally, recorder):
                return int(front.labels.cost[self.last_label[0]])
            counts["max_queue"] = max(counts["max_queue"], length(front.queue))
        return INFINITY

    def write_path(self, target: int, path: Array) -> int:
        """Into `passages` instead, since the times are wanted too."""
        labels, label, count = self.front.labels, self.last_label[0], 0
        while labels.parent[label] != NONE:
            self.passages[count]["cost"], self.passages[count]["slot"] = labels.cost[label], labels.slot[label]
            label, count = labels.parent[label], count + 1
        self.passage_count[0] = count
        return 0

    def finish(self, tally: Array) -> None:
        finish(self.front, tally)
