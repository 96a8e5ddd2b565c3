"""The options that several techniques have. An option itself knows what each of its values needs and means."""

from collections.abc import Mapping
from typing import Any

from ...network.builder import NetworkData
from ...preprocessing import metis
from ...preprocessing.partition import GEOMETRIC, INERTIAL, METHODS, METIS
from ...search.queues import DEFAULT_QUEUE, QUEUES
from ...support import Option, as_text

_ABOUT_INERTIAL_FLOW = (
    "Inertial flow lines the nodes up along a direction, and sends flow from the first to the last until no more gets "
    "through. The roads that are then full are the narrowest cut between them: often the bridges of a river."
)


class AlgorithmOption(Option):
    def label(self, value: Any) -> str:
        """For a pane's title."""
        return f"{self.name} {as_text(value)}"

    def about(self, value: Any) -> str:
        """What to say of this value, beyond the option's help."""
        return ""

    def keeps_exact(self, value: Any) -> bool:
        return True

    def obstacle(self, chosen: Mapping[str, Any], network: NetworkData) -> str | None:
        """Why its value cannot go with the technique's other options, or with this network."""
        return None

    def warning(self, value: Any) -> str:
        """If this value cannot have its full effect here."""
        return ""

    def journey_obstacle(self, value: Any) -> str | None:
        """Why this value cannot go with a departure or a mode rule."""
        return None


class QueueOption(AlgorithmOption):
    def label(self, value: str) -> str:
        return f"{value} queue"

    def about(self, value: str) -> str:
        return "" if value == self.default else QUEUES[value].explanation

    def journey_obstacle(self, value: str) -> str | None:
        if QUEUES[value].rescans:
            return f"queue={value} cannot take a departure or a mode rule: it settles nodes out of order."
        return None


class _DistanceOption(AlgorithmOption):
    def label(self, value: str) -> str:
        return value

    def obstacle(self, chosen: Mapping[str, Any], network: NetworkData) -> str | None:
        if chosen[self.name] == "haversine" and not network.on_globe:
            return "distance=haversine needs latitude and longitude, and this network lies on a plane."
        return None


class _PartitionOption(AlgorithmOption):
    def about(self, value: str) -> str:
        return _ABOUT_INERTIAL_FLOW if value == INERTIAL else ""

    def warning(self, value: str) -> str:
        if value == METIS and not metis.is_installed():
            return (
                f"METIS (the package pymetis) is not installed, so inertial flow ({self.name}={INERTIAL}) cuts the "
                "network instead. Routes are as exact."
            )
        return ""

    def obstacle(self, chosen: Mapping[str, Any], network: NetworkData) -> str | None:
        if chosen[self.name] == GEOMETRIC and network.geometry is None:
            return "partition=geometric needs node coordinates, and this network has none."
        return None


QUEUE = QueueOption("queue", "The priority queue.", DEFAULT_QUEUE, choices=tuple(QUEUES))
DISTANCE = _DistanceOption(
    "distance",
    "How straight lines are measured: on a flat map, or on the globe, which is a little tighter and much dearer.",
    "euclidean",
    choices=("euclidean", "haversine"),
)
LANDMARK_COUNT = AlgorithmOption("count", "How many landmarks.", 16, 1, 64)
DIRECTIONS = AlgorithmOption(
    "directions", "Whether to search from both ends, or only from the source.", "two", choices=("two", "one")
)
PARTITION = _PartitionOption(
    "partition",
    "metis and inertial (flow) look for short borders; geometric cuts straight across the map.",
    METIS,
    choices=METHODS,
)
ORDER = _PartitionOption("order", "What finds the narrow places.", METIS, choices=(METIS, INERTIAL))
