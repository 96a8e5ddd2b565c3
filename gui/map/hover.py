"""What to say of the node under the pointer."""

import numpy as np

from ...engine.search.recorders import BACKWARD, LABELLED, PRUNED, SETTLED
from ...engine.units import number
from ..state.atlas import Atlas
from ..state.replay import Replay

_STATES = {LABELLED: "in the fringe since step", SETTLED: "settled at step", PRUNED: "pruned at step"}


def node_near(atlas: Atlas, replay: Replay | None, step: int, x: float, y: float, reach: float) -> int | None:
    """The nearest node within reach. Where a search marks few nodes, one of those comes first."""
    node, distance = atlas.places.nearest(x, y)
    if distance > reach:
        return None
    if replay and replay.sparse:
        marked = replay.reached_by(step)
        distances = np.hypot(atlas.geometry.x[marked] - x, atlas.geometry.y[marked] - y)
        if distances.min(initial=np.inf) <= reach / 2:
            return int(marked[distances.argmin()])
    return node


def describe(atlas: Atlas, replay: Replay | None, step: int, node: int, unit: str | None) -> str:
    lines = [f"Node {str(atlas.network.ids[node])[:40]}", atlas.places.street_at(node)[:40]]
    suffix = f" {unit}" if unit else ""
    states = replay.states_of(node, step) if replay else []
    for state in states:
        assert replay
        side = ("Backward: " if state.side == BACKWARD else "Forward: ") if replay.two_sided else ""
        lines.append(f"{side}{_STATES[state.kind]} {state.step:,}".capitalize())
        lines.append(f"Cost so far {number(state.cost)}{suffix}, key {number(state.key)}{suffix}")
        if state.kind == PRUNED:
            lines.append("Stalled: cheaper to reach from above")
    if replay and not states:
        lines.append("Not reached")
    return "\n".join(filter(None, lines))
