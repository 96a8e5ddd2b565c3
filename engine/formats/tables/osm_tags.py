"""What OpenStreetMap's tags mean for a car, a bike and a walker."""

import re
from collections.abc import Mapping

from .links import BACKWARD, BOTH, CLOSED, FORWARD

CREDIT = "© OpenStreetMap contributors"
# km/h where no limit is tagged. A car may use just these kinds of way, unless a tag lets it in.
CAR_SPEEDS = {
    "motorway": 110,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 45,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 45,
    "tertiary_link": 35,
    "unclassified": 40,
    "road": 30,
    "residential": 30,
    "service": 15,
    "living_street": 10,
}
WALKING_SPEED, CYCLING_SPEED = 5.0, 15.0
_STREETS = set(CAR_SPEEDS) - {"motorway", "motorway_link"}
_OPEN_TO = {
    "car": set(CAR_SPEEDS),
    "bike": _STREETS | {"cycleway", "path", "track"},
    "foot": _STREETS | {"footway", "pedestrian", "path", "track", "steps", "corridor", "platform", "elevator"},
}
_ANY_WAY = _OPEN_TO["car"] | _OPEN_TO["bike"] | _OPEN_TO["foot"] | {"bridleway", "busway"}
# The most specific key that is present decides.
_ACCESS_KEYS = {
    "car": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "foot": ("foot", "access"),
}
_ALLOWED = {"yes", "designated", "permissive", "destination", "customers", "official", "dismount", "discouraged"}
_DENIED = {
    "no",
    "private",
    "agricultural",
    "forestry",
    "delivery",
    "emergency",
    "military",
    "permit",
    "psv",
    "bus",
    "use_sidepath",
}
_ONEWAY = {"yes": FORWARD, "true": FORWARD, "1": FORWARD, "-1": BACKWARD, "reverse": BACKWARD}
_ONEWAY |= {"no": BOTH, "false": BOTH, "0": BOTH, "alternating": BOTH, "reversible": CLOSED}
_ZONES: dict[str, float] = {
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": 120,
    "living_street": 10,
    "bicycle_road": 30,
    "walk": 6,
}
_ZONES |= {"none": 130, "nsl_single": 96.6, "nsl_dual": 112.7, "nsl_restricted": 48.3}
_ZONES |= {"de:rural": 100, "at:rural": 100, "ch:rural": 80, "fr:rural": 80, "ru:urban": 60, "gb:motorway": 112.7}
_KM_PER_HOUR = {"mph": 1.609344, "knots": 1.852}
_LIMIT = re.compile(r"(?:[a-z]{2}(?:-\w+)?:)?(?:zone:?)?([0-9]+(?:\.[0-9]+)?) ?(mph|knots|km/?h|kph)?")


def parse_maxspeed(text: str) -> float | None:
    """km/h; of a list, the lowest. None if nothing in it is a speed."""
    speeds = []
    for part in re.split(r"[;|,]", text.lower()):
        part = part.strip(" []'\"")
        if limit := _LIMIT.fullmatch(part):
            british_zone = part.startswith(("gb:", "uk:")) and not limit[2]
            speeds.append(float(limit[1]) * _KM_PER_HOUR.get("mph" if british_zone else limit[2], 1))
        else:
            speeds.append(_ZONES.get(part) or _ZONES.get(part.rpartition(":")[2], 0))
    return min((speed for speed in speeds if speed > 0), default=None)


def may_use(tags: Mapping[str, str], profile: str) -> bool:
    kind = tags.get("highway", "")
    if kind not in _ANY_WAY or (tags.get("area") == "yes" and profile != "foot"):
        return False
    usual = kind in _OPEN_TO[profile] and not (profile != "car" and tags.get("motorroad") == "yes")
    for key in _ACCESS_KEYS[profile]:
        values = {value.strip() for value in tags.get(key, "").lower().split(";")}
        if values & _ALLOWED:
            # A general access=yes does not open a footway to cars, nor a motorway to walkers.
            return (
                usual
                or (key != "access" and (kind, profile) != ("steps", "car"))
                or (kind, profile) == ("track", "car")
            )
        if values & _DENIED:
            return False
    return usual


def ways(tags: Mapping[str, str], profile: str) -> tuple[int, bool]:
    """Which ways one may travel, and whether the tags were clear about it."""
    if profile == "foot":
        return _ONEWAY.get(tags.get("oneway:foot", ""), BOTH), True
    own = ("oneway:bicycle",) if profile == "bike" else ("oneway:motorcar", "oneway:motor_vehicle")
    key = next((key for key in (*own, "oneway:vehicle", "oneway") if key in tags), None)
    contraflow = (tags.get(side, "").startswith("opposite") for side in ("cycleway", "cycleway:left", "cycleway:right"))
    if profile == "bike" and key not in own and any(contraflow):
        return BOTH, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    stated = [_ONEWAY.get(value.strip()) for value in tags[key].lower().split(";")] if key else []
    # Of a list such as "yes; no", only what all its values allow is safe.
    known = [way for way in stated if way is not None]
    allowed = BOTH if known or not implied else FORWARD
    for way in known:
        allowed &= way
    return allowed, None not in stated and len(set(stated)) <= 1


def speeds(tags: Mapping[str, str], profile: str) -> tuple[float, float, bool]:
    """km/h forward and backward, and whether a tagged limit gave them."""
    if profile != "car":
        on_foot = profile == "foot" or tags.get("bicycle") == "dismount" or tags["highway"] == "steps"
        speed = WALKING_SPEED if on_foot else CYCLING_SPEED
        return speed, speed, False
    limit = parse_maxspeed(tags["maxspeed"]) if "maxspeed" in tags else None
    forward, backward = (
        parse_maxspeed(tags[key]) if key in tags else None for key in ("maxspeed:forward", "maxspeed:backward")
    )
    usual = limit or CAR_SPEEDS.get(tags["highway"], 15)
    return forward or usual, backward or usual, bool(limit or forward or backward)
