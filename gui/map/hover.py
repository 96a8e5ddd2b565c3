"""What to say of the node under the pointer."""

import numpy as np

from ...engine.search.recorders import BACKWARD, BARRED, LABELLED, PRUNED, SETTLED, WITHDRAWN
from ...engine.units import counted, number
from ..state.atlas import Atlas
from ..state.replay import Replay
from ..state.session import Session

_STATES = {
    LABELLED: "in the fringe since step",
    SETTLED: "settled at step",
    BARRED: "an arc to it pruned at step",
    WITHDRAWN: "found in order after all at step",
}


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


def describe(session: Session, replay: Replay | None, step: int, node: int) -> str:
    atlas = session.atlas
    assert atlas
    lines = [f"Node {str(atlas.network.ids[node])[:40]}", atlas.places.street_at(node)[:40]]
    suffix = f" {session.unit}" if session.unit else ""
    states = replay.states_of(node, step) if replay else []
    for state in states:
        assert replay
        side = ("Backward: " if state.side == BACKWARD else "Forward: ") if replay.two_sided else ""
        lines.append(f"{side}{_STATES.get(state.kind, 'pruned at step')} {state.step:,}".capitalize())
        key = f", key {number(state.key / replay.scale)}{suffix}" if state.kind <= PRUNED else ""
        lines.append(f"Cost so far {number(state.cost / replay.scale)}{suffix}{key}")
        if state.kind >= PRUNED:
            lines.append(replay.why_pruned(node, state))
    if replay and (bars := replay.bars_from(node, step)):
        lines += [f"{counted(len(bars), 'arc')} from here pruned:", replay.why_pruned(node, bars[-1])]
    if replay and not states:
        lines.append("Not touched by this search" if replay.method.repairs else "Not reached")
    return "\n".join(filter(None, lines))
