"""Reach-based pruning (Gutman), with shortcuts; and with landmarks, REAL (Goldberg, Kaplan and Werneck)."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import INFINITY, Array
from ..compiling import compiled_methods
from ..network.graph import Adjacency, Graph
from ..queues import QUEUES
from ..queues.base import Queue
from ..search.bidirectional import MeetInTheMiddle
from ..search.labels import Labels
from ..search.loop import Front, new_front
from ..search.method import Insights, Method, Preparation, Pruning, Shortcuts
from ..search.potentials import Potential
from ..search.pruning import rule
from ..search.queries import STOP, TwoWay
from ..search.recorders import BACKWARD, FORWARD
from ..search.unpacking import unpacking
from ..units import number
from .contraction import Contractor, Limits
from .indexes import Index, packed, prepared, unpacked
from .landmarks import LandmarkIndex
from .reach_bounds import ReachBounds

_GROWTHS = (0.5, 1.0, 1.5)  # shortcuts allowed for each arc removed, round by round, as in the paper


@rule
class LowReach(NamedTuple):
    """Skip a node whose reach is below both its cost and a lower bound on the rest of the way."""

    reach: Array
    bound: Potential

    def aim(self, root: int, goal: int) -> None:
        self.bound.aim(root, goal)

    def rejects(self, node: int, cost: int) -> bool:
        return bool(self.reach[node] < cost and self.reach[node] < self.bound.key(node, 0))


@rule
class LowReachTwoWay(NamedTuple):
    """The opposite search gives the bound: a node that it has not reached is at least its radius away."""

    reach: Array
    opposite_cost: Array
    opposite_queue: Queue

    def rejects(self, node: int, cost: int) -> bool:
        reach = self.reach[node]
        return bool(reach < cost and reach < self.opposite_queue.least_key() and self.opposite_cost[node] == INFINITY)

    def prunes(self, node: int, labels: Labels) -> bool:
        return self.rejects(node, labels.cost[node])


@compiled_methods
class EqualRadii(NamedTuple):
    """Each side's radius is the other's bound, so they grow in step."""

    unused: int = 0

    def next_side(self, forward: Front, backward: Front, best_cost: int) -> int:
        ahead, behind = min(forward.queue.least_key(), INFINITY), min(backward.queue.least_key(), INFINITY)
        return STOP if ahead + behind >= best_cost else FORWARD if ahead <= behind else BACKWARD


def build(graph: Graph) -> Index:
    contractor, bounds = Contractor(graph), ReachBounds(graph.forward)
    rounds = 0
    while contractor.in_core.any() and bounds.can_go_on:
        # Long shortcuts, or bypassing nodes with large penalties, would inflate the next round's bounds.
        limits = Limits(growth=_GROWTHS[min(rounds, len(_GROWTHS) - 1)], cost=bounds.threshold // 2)
        bypassed = contractor.contract(np.maximum(*bounds.penalties) < bounds.threshold // 2, limits)
        bounds.take_out(contractor, bypassed, bypassed=True)
        low = bounds.bound_some(contractor)
        contractor.drop(low)
        bounds.take_out(contractor, low, bypassed=False)
        rounds += 1
    return {"reach": bounds.reach, "halves": contractor.halves, **packed("forward", contractor.all_arcs())}


def explanation(graph: Graph, reach: Array, pruning: Pruning, bound: int | None) -> str:
    def shown(cost: int) -> str:
        return number(float(cost) / graph.costs.scale)

    rest = "the other search's radius" if bound is None else f"the bound {shown(bound)} on the rest"
    return f"Reach {shown(reach[pruning.node])} is below its cost {shown(pruning.cost)}\nand below {rest}"


def _prepared(graph: Graph, use_cache: bool) -> tuple[Index, list[Adjacency], Shortcuts, Preparation]:
    index, preparation = prepared("reach", graph, build, use_cache)
    forward = unpacked("forward", index)
    backward = forward.reversed()
    size = preparation.size + sum(array.nbytes for array in backward)
    return index, [forward, backward], Shortcuts(graph.arc_count, index["halves"]), preparation._replace(size=size)


def set_up(graph: Graph, use_cache: bool, *, queue: str) -> Method:
    index, arcs, shortcuts, preparation = _prepared(graph, use_cache)
    reach, kind = index["reach"], QUEUES[queue]

    def new_query() -> TwoWay:
        fronts = [new_front(side, arcs[side], queue=kind) for side in (FORWARD, BACKWARD)]
        rules: list[Any] = [LowReachTwoWay(reach, other.labels.cost, other.queue) for other in fronts[::-1]]
        return TwoWay.of(fronts[0]._replace(rule=rules[0]), fronts[1]._replace(rule=rules[1]), EqualRadii())

    return Method(
        graph.numbering,
        unpacking(graph, shortcuts, new_query),
        preparation,
        shortcuts,
        rescans=kind.rescans,
        explain=lambda pruning: explanation(graph, reach, pruning, None),
        insights=Insights(heat=("Reach", reach), arcs=arcs[FORWARD]),
    )


def set_up_real(graph: Graph, use_cache: bool, *, count: int, queue: str) -> Method:
    index, arcs, shortcuts, preparation = _prepared(graph, use_cache)
    reach, kind, landmarks = index["reach"], QUEUES[queue], LandmarkIndex.of(graph, use_cache, count)
    steepest = landmarks.steepest() if kind.monotone else 0

    def new_query() -> TwoWay:
        forward, backward = (
            new_front(
                side,
                arcs[side],
                queue=kind,
                potential=landmarks.averaged(side),
                rule=LowReach(reach, landmarks.potential(side)),
                steepest=steepest,
            )
            for side in (FORWARD, BACKWARD)
        )
        return TwoWay.of(forward, backward, MeetInTheMiddle())

    return Method(
        graph.numbering,
        unpacking(graph, shortcuts, new_query),
        preparation.plus(landmarks.preparation),
        shortcuts,
        rescans=kind.rescans,
        explain=lambda p: explanation(graph, reach, p, landmarks.bound(p.side, p.node, p.root, p.goal)),
        insights=Insights(landmarks.nodes, landmarks.in_use, heat=("Reach", reach), arcs=arcs[FORWARD]),
    )
