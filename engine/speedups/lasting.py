"""Indexes that outlast jams and closures, and so belong to the network without them."""

from collections.abc import Callable

from ..network.graph import Graph
from ..search.method import Preparation
from .indexes import Index, prepared


def lasting(name: str, graph: Graph, build: Callable[[Graph], Index], use_cache: bool) -> tuple[Index, Preparation]:
    """Like `prepared`. The latest of each technique, which is its name's first word, stays in memory."""
    owner, technique = graph.unchanged or graph, name.split()[0]
    kept = owner.kept.get(technique)
    if graph.unchanged is None or kept is None or kept[0] != name:
        kept = owner.kept[technique] = name, *prepared(name, owner, build, use_cache)
    return kept[1], kept[2]
