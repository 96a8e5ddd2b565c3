"""What OpenStreetMap's tags mean for a car, a bike and a walker."""

import re
from collections.abc import Mapping

from .links import BACKWARD, BOTH, CLOSED, FORWARD
from .maxspeed import parse_maxspeed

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
HIGHWAYS = _OPEN_TO["car"] | _OPEN_TO["bike"] | _OPEN_TO["foot"] | {"bridleway", "busway"}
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
_SIDES = {FORWARD: ":forward", BACKWARD: ":backward"}
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_ZONE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
# All that the rules here look at.
KEYS = {
    *(key + side for keys in (*_ACCESS_KEYS.values(), ["maxspeed"]) for key in keys for side in ("", *_SIDES.values())),
    *(f"oneway:{key}" for keys in _ACCESS_KEYS.values() for key in keys[:-1]),
    *(key + part for key in _CYCLEWAYS for part in ("", ":oneway")),
    *_ZONE_KEYS,
    *("highway", "oneway", "junction", "area", "motorroad", "service", "impassable", "status", "smoothness"),
    *("route", "ferry", "duration", "barrier", "locked", "kerb"),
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


def is_ferry(tags: Mapping[str, str]) -> bool:
    return tags.get("route") == "ferry"


def _access(tags: Mapping[str, str], profile: str, side: str = "") -> tuple[str, bool] | None:
    """The most specific key that says whether one may pass, perhaps in one direction, and what it says."""
    for key in _ACCESS_KEYS[profile]:
        for text in filter(None, (tags.get(key + side), tags.get(key))):
            values = {value.strip() for value in text.lower().split(";")}
            if values & (_ALLOWED | _DENIED):
                return key, bool(values & _ALLOWED)
    return None


def open_ways(tags: Mapping[str, str], profile: str) -> int:
    """The directions that the way's kind and its access tags allow."""
    return sum(way for way, side in _SIDES.items() if may_use(tags, profile, side))


def may_use(tags: Mapping[str, str], profile: str, side: str = "") -> bool:
    kind, stated = tags.get("highway", ""), _access(tags, profile, side)
    too_rough = profile != "foot" and tags.get("smoothness") == "impassable"
    if too_rough or tags.get("impassable") == "yes" or tags.get("status") == "impassable":
        return False
    if is_ferry(tags):
        # One that names only walkers or cyclists is for them.
        usual = profile != "car" or tags.get("ferry") in CAR_SPEEDS or not {"foot", "bicycle"} & tags.keys()
        usual &= profile != "car" or tags.get("ferry") not in HIGHWAYS - CAR_SPEEDS.keys()
        return usual if stated is None else stated[1] and (usual or stated[0] != "access")
    if kind not in HIGHWAYS or (tags.get("area") == "yes" and profile != "foot"):
        return False
    usual = kind in _OPEN_TO[profile] and not (profile != "car" and tags.get("motorroad") == "yes")
    usual &= profile != "car" or tags.get("service") != "emergency_access"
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
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    stated = [_ONEWAY.get(value.strip()) for value in tags[key].lower().split(";")] if key else []
    # Of a list such as "yes; no", only what all its values allow is safe.
    known = [way for way in stated if way is not None]
    allowed = BOTH if known or not implied else FORWARD
    for way in known:
        allowed &= way
    if profile == "bike" and key not in own:
        allowed |= _contraflow(tags)
    return allowed, None not in stated and len(set(stated)) <= 1


def _contraflow(tags: Mapping[str, str]) -> int:
    """The ways that a cyclist may go whatever the street's one-way says."""
    allowed = sum(way for way, side in _SIDES.items() if tags.get(f"bicycle{side}") in ("yes", "designated"))
    for key in _CYCLEWAYS:
        lane = tags.get(key, "")
        if lane.startswith("opposite"):
            return BOTH
        if lane not in ("no", "none", "separate"):
            allowed |= _ONEWAY.get(tags.get(f"{key}:oneway", ""), CLOSED)
    return allowed


def speeds(tags: Mapping[str, str], profile: str) -> tuple[float, float, bool]:
    """km/h forward and backward, and whether a tagged limit gave them."""
    if is_ferry(tags):
        return FERRY_SPEED, FERRY_SPEED, True
    if profile != "car":
        on_foot = profile == "foot" or tags.get("bicycle") == "dismount" or tags["highway"] == "steps"
        speed = WALKING_SPEED if on_foot else CYCLING_SPEED
        return speed, speed, False
    limit = next(
        filter(None, (parse_maxspeed(tags[key]) for key in ("maxspeed", *_ZONE_KEYS) if _names_a_limit(tags, key))),
        None,
    )
    forward, backward = (
        parse_maxspeed(tags[key]) if key in tags else None for key in ("maxspeed:forward", "maxspeed:backward")
    )
    usual = limit or CAR_SPEEDS.get(tags["highway"], 15)
    return forward or usual, backward or usual, bool(limit or forward or backward)


def _names_a_limit(tags: Mapping[str, str], key: str) -> bool:
    """The keys for zones also hold notes on the survey, so there it takes a country's code."""
    return key in tags and (key == "maxspeed" or re.match(r"[A-Za-z]{2}(-\w+)?:", tags[key]) is not None)
