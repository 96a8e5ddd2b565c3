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
FERRY_SPEED = 10.0  # where no duration is tagged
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
_LET_ALL_THROUGH = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate", "sally_port"),
    *("toll_booth", "border_control", "cattle_grid", "height_restrictor", "entrance", "arch", "kerb", "no"),
}
_ON_FOOT_ONLY = {"stile", "turnstile", "full-height_turnstile", "kissing_gate", "horse_stile"}
_STOP_ALL = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"}
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_DURATIONS = [
    re.compile(form.replace("#", r"[0-9]{1,5}(?:\.[0-9]{1,5})?"))
    for form in (
        r"(?P<m>#)(?: ?MIN)?",
        r"(?P<h>#):(?P<m>#)(?::(?P<s>#))?",
        r"P(?:(?P<d>#)D)?(?:T(?:(?P<h>#)H)?(?:(?P<m>#)M)?(?:(?P<s>#)S)?)?",
    )
]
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


def is_ferry(tags: Mapping[str, str]) -> bool:
    return tags.get("route") == "ferry"


def _access(tags: Mapping[str, str], profile: str) -> tuple[str, bool] | None:
    """The most specific key that says whether one may pass, and what it says."""
    for key in _ACCESS_KEYS[profile]:
        values = {value.strip() for value in tags.get(key, "").lower().split(";")}
        if values & (_ALLOWED | _DENIED):
            return key, bool(values & _ALLOWED)
    return None


def may_use(tags: Mapping[str, str], profile: str) -> bool:
    kind, stated = tags.get("highway", ""), _access(tags, profile)
    if is_ferry(tags):
        # One that names only walkers or cyclists is for them.
        usual = profile != "car" or tags.get("ferry") in CAR_SPEEDS or not {"foot", "bicycle"} & tags.keys()
        usual &= profile != "car" or tags.get("ferry") not in _ANY_WAY - CAR_SPEEDS.keys()
        return usual if stated is None else stated[1] and (usual or stated[0] != "access")
    if kind not in _ANY_WAY or (tags.get("area") == "yes" and profile != "foot"):
        return False
    usual = kind in _OPEN_TO[profile] and not (profile != "car" and tags.get("motorroad") == "yes")
    if stated is None:
        return usual
    # A general access=yes does not open a footway to cars, nor a motorway to walkers.
    opened = (stated[0] != "access" and (kind, profile) != ("steps", "car")) or (kind, profile) == ("track", "car")
    return stated[1] and (usual or opened)


def may_pass(barrier: Mapping[str, str], profile: str) -> bool:
    """By the tags of a node. A kind that is not known stops cars alone, as a bollard does."""
    if stated := _access(barrier, profile):
        return stated[1]
    kind = barrier["barrier"]
    if barrier.get("locked") == "yes" or kind in _STOP_ALL:
        return False
    if kind in _ON_FOOT_ONLY:
        return profile == "foot"
    return profile != "car" or (kind in _LET_ALL_THROUGH and barrier.get("kerb") != "raised")


def turn_restriction(tags: Mapping[str, str], profile: str) -> str:
    """What a relation says to this profile at all times, such as no_left_turn; or ""."""
    vehicles = _ACCESS_KEYS[profile][:-1]
    if {value.strip() for value in tags.get("except", "").split(";")} & set(vehicles):
        return ""
    own = next((tags[key] for vehicle in vehicles if (key := f"restriction:{vehicle}") in tags), None)
    only_for = tags.get("type", "").partition(":")[2]
    general = only_for in vehicles if only_for else profile != "foot"
    return (own or (tags.get("restriction", "") if general else "")).strip()


def crossing_seconds(duration: str) -> float | None:
    """From minutes, HH:MM, HH:MM:SS, or ISO 8601 such as PT1H30M. None if it is none of those."""
    found = next(filter(None, (form.fullmatch(duration.strip().upper()) for form in _DURATIONS)), None)
    parts = found.groupdict("0") if found else {}
    return sum(float(value) * _SECONDS[unit] for unit, value in parts.items()) or None


def ways(tags: Mapping[str, str], profile: str) -> tuple[int, bool]:
    """Which ways one may travel, and whether the tags were clear about it."""
    if profile == "foot":
        return _ONEWAY.get(tags.get("oneway:foot", ""), BOTH), True
    own = ("oneway:bicycle",) if profile == "bike" else ("oneway:motorcar", "oneway:motor_vehicle")
    key = next((key for key in (*own, "oneway:vehicle", "oneway") if key in tags), None)
    contraflow = (tags.get(side, "").startswith("opposite") for side in ("cycleway", "cycleway:left", "cycleway:right"))
    if profile == "bike" and key not in own and any(contraflow):
        return BOTH, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    stated = [_ONEWAY.get(value.strip()) for value in tags[key].lower().split(";")] if key else []
    # Of a list such as "yes; no", only what all its values allow is safe.
    known = [way for way in stated if way is not None]
    allowed = BOTH if known or not implied else FORWARD
    for way in known:
        allowed &= way
    return allowed, None not in stated and len(set(stated)) <= 1


def speeds(tags: Mapping[str, str], profile: str) -> tuple[float, float, bool]:
    """km/h forward and backward, and whether a tagged limit gave them."""
    if is_ferry(tags):
        return FERRY_SPEED, FERRY_SPEED, True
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
