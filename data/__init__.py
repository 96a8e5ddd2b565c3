"""The bundled networks. README.md beside this file has their credits and licences."""

from pathlib import Path
from typing import NamedTuple


class Bundled(NamedTuple):
    title: str
    folder: Path
    credit: str
    first_trip: tuple[str, str]  # the places between which the opening race runs


DEFAULT = "coquimbo"
BUNDLED = {
    "coquimbo": Bundled(
        "Coquimbo and La Serena",
        Path(__file__).parent / "coquimbo",
        "© OpenStreetMap contributors",
        ("30851", "78302"),
    ),
    "helsinki": Bundled(
        "Central Helsinki",
        Path(__file__).parent / "helsinki",
        "© OpenStreetMap contributors",
        ("Bulevardi", "Siltasaarenkatu"),
    ),
    "teaching": Bundled("Teaching network", Path(__file__).parent / "teaching", "", ("s", "t")),
}
# Timetables, by the name of the network that they are for: the file, and its title.
BUNDLED_FEEDS = {"coquimbo": (Path(__file__).parent / "feeds" / "coquimbo.zip", "Line 1 of Coquimbo")}
