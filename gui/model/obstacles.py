"""Why a command cannot apply just now. Each gives the reason, or None."""

from .model import Model


def needs_network(model: Model) -> str | None:
    return None if model.race.map_data else "No network is open"


def needs_trip(model: Model) -> str | None:
    return None if model.race.trip else "Click a source and a target first"


def needs_race(model: Model) -> str | None:
    return None if model.playback.ready else "There is no race yet"
