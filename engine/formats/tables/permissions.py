"""Who may use each link of a table: by a list of uses, as in GMNS and MATSim, or by TIGER's and HERE's fields."""

import re
from collections.abc import Mapping

import numpy as np

from ...support import counted, quoted
from ...support.arrays import MaskArray
from ..sources.choices import PROFILES
from .table import MISSING, Table

_WORDS = {
    "car": "all auto car cars sov passenger drive motor_vehicle vehicle",
    "bike": "all bike bicycle cycle",
    "foot": "all walk foot ped pedestrian",
    "other": "bus truck freight hov hov2 hov3 hov3+ taxi ride pt transit rail train tram subway light_rail ferry none "
    "artificial stopfacilitylink car_passenger",
}
_KNOWN = {word for words in _WORDS.values() for word in words.split()}
_TIGER_ROAD = re.compile(r"S1[0-9]{3}")
_TIGER_PATHS = {"S1710": ("foot",), "S1720": ("foot",), "S1820": ("bike", "foot"), "S1830": ("foot",), "S1810": ()}
_TIGER_PATHS |= {"S1100": ("car",), "S1630": ("car",)}  # limited-access highways, and their ramps


def permissions(table: Table, groups: Mapping[str, str]) -> dict[str, MaskArray] | None:
    """By profile and row; or None if the table does not say. A group is a use that stands for a list of others."""
    for column in table.filled("allowed_uses", "modes"):
        if any(_uses(cell, groups) & _KNOWN for cell in table.distinct(column)):
            return by_listed_uses(table, column, groups)
        table.reading.warn(f"{column} is not applied, since it names no known use, such as auto, bike or walk.")
    if any(map(_TIGER_ROAD.fullmatch, table.distinct("MTFCC"))):
        users = {
            code: _TIGER_PATHS.get(code, PROFILES) if _TIGER_ROAD.fullmatch(code) else ()
            for code in table.distinct("MTFCC")
        }
        table.reading.note("TIGER's MTFCC says what is a road: streams, railways and boundaries are left out.")
        return {each: np.array([each in users[code] for code in table.texts("MTFCC")]) for each in PROFILES}
    if table.filled("AR_AUTO") and table.distinct("AR_AUTO") <= {"Y", "N"}:  # HERE's, which has none for bikes
        car, foot = (np.array(table.texts(field)) != "N" for field in ("AR_AUTO", "AR_PEDEST"))
        return {"car": car, "bike": car & foot, "foot": foot}
    if table.distinct("ROADFLG") == {"Y", "N"}:
        return dict.fromkeys(PROFILES, np.array(table.texts("ROADFLG")) == "Y")
    return None


def by_listed_uses(table: Table, column: str, groups: Mapping[str, str]) -> dict[str, MaskArray]:
    """A blank cell is open to all."""
    cells = table.texts(column)
    uses = {cell: _uses(cell, groups) or {"all"} for cell in dict.fromkeys(cells)}
    if unclear := {cell for cell, listed in uses.items() if listed.isdisjoint(_KNOWN)}:
        rows = [row for row, cell in enumerate(cells) if cell in unclear]
        table.reading.warn(
            f"{counted(len(rows), 'link')} whose {column} names no known use, such as {quoted(cells[rows[0]])} at "
            f"{table.place(rows[0])}: left out."
        )
    words = {profile: set(_WORDS[profile].split()) for profile in PROFILES}
    return {each: np.array([not uses[cell].isdisjoint(words[each]) for cell in cells], np.bool_) for each in PROFILES}


def _uses(cell: str, groups: Mapping[str, str]) -> set[str]:
    found, waiting = set[str](), [cell]
    while waiting:
        for use in set(re.split(r"[,;|\s]+", waiting.pop().lower())) - found - (MISSING - {"none"}):
            found.add(use)
            waiting.append(groups.get(use, ""))
    return found
