"""A search in one direction: its graph, labels and queue, and what is plugged into the loop."""

import math
from typing import NamedTuple, cast

import numpy as np

from ..network.graph import Adjacency
from .cost_models import CostModel, StaticCosts
from .filters import NodeFilter, NoFilter
from .labels import Labels
from .potentials import NoPotential, Potential
from .pruning import PruningRule
from .queues import QueueKind
from .queues.base import Queue, QueueCapacity
from .queues.heaps import quaternary_heap

COUNTED = ("settled", "fringe", "relaxed", "max_queue", "pushes", "pops", "decreases", "lookups")
# Another thread sets `stop` to end a search early.
COUNTERS = np.dtype([(name, "i8") for name in (*COUNTED, "links", "nanoseconds", "stop")])
LINKS, NANOSECONDS = len(COUNTED), len(COUNTED) + 1  # their places in it
_HEAP = QueueKind(quaternary_heap)


class SearchState(NamedTuple):
    side: int
    graph: Adjacency
    labels: Labels
    queue: Queue
    rescans: bool
    potential: Potential
    rule: PruningRule
    node_filter: NodeFilter
    cost_model: CostModel


def new_search_state(
    side: int,
    graph: Adjacency,
    *,
    queue: QueueKind = _HEAP,
    potential: Potential | None = None,
    max_rise: int = 0,
    rule: object = None,
    node_filter: NodeFilter | None = None,
    cost_model: CostModel | None = None,
    label_count: int = 0,
) -> SearchState:
    """`max_rise` is the most that the potential can rise along an edge, which bucket queues must know."""
    label_count = label_count or graph.node_count
    labels_per_node = math.ceil(label_count / max(graph.node_count, 1))
    spread = max(graph.max_cost(), queue.seed_cost) + max_rise if queue.monotone else 0
    made = queue.new(QueueCapacity(label_count, len(graph.head) * labels_per_node, spread))
    return SearchState(
        side,
        graph,
        Labels.empty(label_count, getattr(made, "label_costs", None)),
        made,
        queue.rescans,
        potential or NoPotential(),
        cast(PruningRule, rule or PruningRule()),
        node_filter or NoFilter(),
        cost_model or StaticCosts(),
    )
