"""What a pane can show of its algorithm's index, under the search."""

from typing import NamedTuple

from ...engine.search.method import Insights

NOTHING, LANDMARKS, CELLS, FLAGS, SHORTCUTS, ACCESS = (
    "Nothing", "Landmarks", "Cells", "Flagged arcs", "Shortcuts", "Access nodes"
)  # fmt: skip
THRESHOLD_STEPS = 40

CAPTIONS = {
    LANDMARKS: "Diamonds are landmarks. The filled ones give this trip its bounds.",
    CELLS: "Outlines of the cells on the chosen level. B's cell is tinted.",
    FLAGS: "Green arcs have the flag that a search for B tests. B's cell is tinted.",
    SHORTCUTS: "Green lines join the ends of the longest shortcuts.",
    ACCESS: "Green dots are transit nodes. Rings are the access nodes of A and of B.",
}
HEAT_CAPTION = "Nodes from violet (low) to green (high). The slider hides those below a threshold."


class Overlay(NamedTuple):
    kind: str = NOTHING
    setting: int = 0  # the level of cells, or the step of a heat map's threshold


def kinds_for(insights: Insights) -> list[str]:
    """Those that apply; the first after NOTHING is shown until the user chooses."""
    offered = {
        LANDMARKS: insights.landmarks is not None and insights.cells is None,
        ACCESS: insights.access is not None,
        CELLS: insights.cells is not None,
        FLAGS: insights.flagged is not None,
        insights.heat[0] if insights.heat else "": insights.heat is not None,
        SHORTCUTS: insights.arcs is not None,
    }
    kinds = [NOTHING, *(kind for kind, applies in offered.items() if applies)]
    return kinds + [LANDMARKS] * (insights.landmarks is not None and LANDMARKS not in kinds)


def opening_overlay(insights: Insights) -> Overlay:
    """One that explains at a glance and hides nothing."""
    first = [*kinds_for(insights), NOTHING][1]
    if first in (LANDMARKS, ACCESS) or (first == CELLS and insights.cells and insights.cells[0].min() >= 0):
        return starting(first, insights)
    return Overlay()


def starting(kind: str, insights: Insights) -> Overlay:
    if kind == CELLS and insights.cells:
        return Overlay(kind, len(insights.cells) - 1)
    return Overlay(kind, THRESHOLD_STEPS // 4 if insights.heat and kind == insights.heat[0] else 0)


def share_shown(setting: int) -> float:
    """The share of nodes above a heat map's threshold: from all down to a thousandth."""
    return float(1000 ** (-setting / THRESHOLD_STEPS))
