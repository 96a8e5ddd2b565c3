"""What the catalog says of a technique."""

from dataclasses import KW_ONLY, dataclass
from enum import StrEnum

from .options import AlgorithmOption

COORDINATES = "coordinates"
NON_NEGATIVE_COSTS = "non-negative costs"
ON_A_MAP = (NON_NEGATIVE_COSTS, COORDINATES)


class Family(StrEnum):
    """In the order of the menu."""

    CLASSIC = "Classic"
    GOAL_DIRECTED = "Goal-directed"
    HIERARCHICAL = "Hierarchical"
    COMBINED = "Combined"
    TABLES = "Tables"
    SPANNING_TREES = "Spanning trees, not routes"


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    explanation: str
    paper: str
    _: KW_ONLY
    family: Family
    summary: str  # one short line, for the menu
    exact: bool = True  # with its default options
    needs: tuple[str, ...] = (NON_NEGATIVE_COSTS,)
    options: tuple[AlgorithmOption, ...] = ()
    max_nodes: int | None = None
    time_dependent: bool = False  # whether it takes a departure
    multimodal: bool = False  # whether it also takes a mode rule and a timetable, as a PotentialFactory
