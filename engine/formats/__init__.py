"""A module or folder for each file format, which `recognises` its files and `read`s them into tables."""

from .arc_tables import TravelTimes, changes_from, export_changes
from .lines.gaps import Gap, worst_gaps
from .osm.download import MAX_AREA, Servers, download, saved_copy
from .saving import export_network, outputs_for
from .sources.choices import CHOICES, checked
from .sources.reading import AmbiguityError, UnusedChoiceError

__all__ = [
    "CHOICES", "MAX_AREA", "AmbiguityError", "Gap", "Servers", "TravelTimes", "UnusedChoiceError", "changes_from",
    "checked", "download", "export_changes", "export_network", "outputs_for", "saved_copy", "worst_gaps",
]  # fmt: skip
