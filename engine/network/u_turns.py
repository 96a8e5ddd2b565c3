"""Where a road merely goes on, as at a change of OpenStreetMap's tags, there is no junction to turn round at."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from ..support.arrays import Groups, MaskArray
from .tables import BANNED, Tables, Turn


def u_turns_in_the_road(
    tables: Tables, arcs: MaskArray, rules: Mapping[Turn, float], near: Collection[int]
) -> Iterator[Turn]:
    """Among these arcs. One can pay only between a junction with a rule and the next, so these are just those from
    the junctions in `near`, by position."""
    count = len(tables.ids)
    leaving, arriving = (Groups(np.where(arcs, ends, count), count) for ends in (tables.tails, tables.heads))
    dead_ends = {turn[-2:] for turn, penalty in rules.items() if penalty == BANNED}
    waiting, seen = [arc for node in sorted(near) for arc in leaving[node]], set[int]()
    while waiting:
        arc = waiting.pop()
        before, node = tables.tails[arc], tables.heads[arc]
        onward = [other for other in leaving[node] if tables.heads[other] != before]
        back = [other for other in leaving[node] if other not in onward]
        if arc in seen or len(onward) != 1 or len(back) > 1 or (arc, onward[0]) in dead_ends:
            continue
        comers = tables.tails[arriving[node]].tolist()
        if len(set(comers)) == len(comers) and set(comers) <= {before, tables.heads[onward[0]]} and node not in comers:
            seen.add(arc)
            waiting += onward
            yield from ((arc, other) for other in back)
