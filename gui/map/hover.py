"""What to say of the node under the pointer."""

import numpy as np

from ...engine.routing import BACKWARD, BARRED, LABELLED, PRUNED, SETTLED, WITHDRAWN
from ...engine.support import counted, number
from ..model.map_data import MapData
from ..model.replay import Replay

_STATES = {
    LABELLED: "in the fringe since step",
    SETTLED: "settled at step",
    BARRED: "an arc to it pruned at step",
    WITHDRAWN: "found in order after all at step",
}


def node_near(map_data: MapData, replay: Replay | None, step: int, x: float, y: float, reach: float) -> int | None:
    """The nearest node within reach. Where a search marks few nodes, one of those comes first."""
    node, distance = map_data.places.nearest(x, y)
    if distance > reach:
        return None
    if replay and replay.sparse:
        marked = replay.reached_by(step)
        distances = np.hypot(map_data.geometry.x[marked] - x, map_data.geometry.y[marked] - y)
        if distances.min(initial=np.inf) <= reach / 2:
            return int(marked[distances.argmin()])
    return node


def describe(map_data: MapData, unit: str | None, replay: Replay | None, step: int, node: int) -> str:
    lines = [f"Node {str(map_data.network.ids[node])[:40]}", map_data.places.street_at(node)[:40]]
    suffix = f" {unit}" if unit else ""
    if replay is None:
        return "\n".join(filter(None, lines))
    states = replay.states_of(node, step)
    for state in states:
        side = ("Backward: " if state.side == BACKWARD else "Forward: ") if replay.two_sided else ""
        lines.append(f"{side}{_STATES.get(state.kind, 'pruned at step')} {state.step:,}".capitalize())
        key = f", key {number(state.key / replay.scale)}{suffix}" if state.kind <= PRUNED else ""
        lines.append(f"Cost so far {number(state.cost / replay.scale)}{suffix}{key}")
        if state.kind >= PRUNED:
            lines.append(replay.why_pruned(node, state))
    if bars := replay.bars_from(node, step):
        lines += [f"{counted(len(bars), 'arc')} from here pruned:", replay.why_pruned(node, bars[-1])]
    if not states:
        lines.append("Not touched by this search" if replay.repairs else "Not reached")
    return "\n".join(filter(None, lines))
