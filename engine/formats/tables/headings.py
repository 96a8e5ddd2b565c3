"""What a column's name says, however it is spelled, annotated or cut short."""

import re
from collections import Counter
from collections.abc import Iterable

_BRACKETED = re.compile(r"(?<=\S)\s?[(\[]([^()\[\]]{1,40})[)\]]$")
_SHAPEFILE_LIMIT = 10
# Names that a Shapefile cuts short. The cut ones then live on in whatever is saved from it.
_LONG_NAMES = """
    allowed_uses bidirectional destination dropoff_lat dropoff_lon facility_type free_flow_time from_node_id geometry_id
    is_bidirectional length_feet length_meters length_miles reverse_cost reverse_time source_node speed_limit
    street_name target_node travel_time
"""
_WHOLE_NAMES = {name[:_SHAPEFILE_LIMIT]: name for name in _LONG_NAMES.split()}


def column_key(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.lower())


def whole_key(name: str) -> str:
    """Likewise, with the letters back that a Shapefile has cut off."""
    return column_key(_WHOLE_NAMES.get(name.lower(), name))


def bare_key(name: str) -> str:
    """Likewise, without a unit or a remark in brackets: `Travel Time (min)` is a travel_time."""
    return whole_key(_BRACKETED.sub("", name))


def bracketed(name: str) -> str:
    found = _BRACKETED.search(name)
    return found[1] if found else ""


def header_keys(names: Iterable[str]) -> list[str]:
    """By column: its bare key; or its whole one, where only that tells it from another."""
    keys = [(bare_key(name), whole_key(name)) for name in names]
    counts = Counter(bare for bare, _ in keys)
    return [bare if counts[bare] == 1 else whole for bare, whole in keys]
