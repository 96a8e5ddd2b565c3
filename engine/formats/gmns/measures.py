"""The lengths and travel times of GMNS links, and the units they are given in."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import file_error, quoted
from ...network.tables import Metric
from ...units import counted
from ..csv_table import CsvTable

_METRES = {"metres": 1.0, "kilometres": 1000.0, "feet": 0.3048, "miles": 1609.344}
_METRES_PER_SECOND = {"km/h": 1 / 3.6, "mph": 0.44704, "m/s": 1.0}
_SPELLINGS = {
    "metres": ("m", "meter", "meters", "metre"),
    "kilometres": ("km", "kilometer", "kilometers", "kilometre"),
    "feet": ("ft", "foot"),
    "miles": ("mi", "mile"),
    "km/h": ("kph", "kmh", "kmph", "km/hr", "kilometer per hour", "kilometers per hour"),
    "mph": ("mi/h", "mile per hour", "miles per hour"),
    "m/s": ("mps", "meter per second", "meters per second"),
}
_WALKING_SPEED = 5 / 3.6
# Roads wind, so stated lengths may well exceed drawn ones; they should not fall much short.
_FITS = (0.8, 1.28)
_TOLERATED = (0.7, 2.5)


@dataclass(frozen=True)
class Config:
    path: Path | None = None
    name: str = ""
    crs: str | None = None
    length_unit: str | None = None
    speed_unit: str | None = None

    @staticmethod
    def read(path: Path | None) -> "Config":
        if path is None:
            return Config()
        table = CsvTable(path, "dataset_name", "long_length", "speed", "crs")
        if not len(table):
            return Config()
        crs = table.texts("crs")[0]
        return Config(
            path,
            table.texts("dataset_name")[0],
            f"EPSG:{crs}" if crs.isdigit() else crs or None,
            _unit(table, "long_length", _METRES),
            _unit(table, "speed", _METRES_PER_SECOND),
        )


def _unit(table: CsvTable, column: str, units: dict[str, float]) -> str | None:
    text = table.texts(column)[0].lower()
    unit = next((unit for unit in units if text == unit or text in _SPELLINGS[unit]), None)
    if text and unit is None:
        raise table.error(0, f"{column} is {quoted(text)}; write one of {', '.join(units)}.")
    return unit


def _stated_per_drawn(stated: Array, drawn: Array) -> float:
    both = (stated > 0) & (drawn > 0)
    return float(np.median(stated[both] / drawn[both])) if both.any() else math.nan


def fitting_unit(stated: Array, drawn_metres: Array) -> str | None:
    """The unit in which the stated lengths agree with the map, if any does."""
    ratio = _stated_per_drawn(stated, drawn_metres)
    return next((unit for unit, metres in _METRES.items() if _FITS[0] <= ratio * metres < _FITS[1]), None)


def link_metrics(
    links: CsvTable, config: Config, drawn: Array | None, drawn_in_metres: bool, warnings: list[str]
) -> dict[str, Metric]:
    """`time` if there are speeds, and `distance`, by link."""
    lengths = links.numbers("length")
    links.refuse_first(lengths < 0, "length is negative.")
    missing = np.isnan(lengths)
    if missing.all() and drawn is not None:
        unit = "metres" if drawn_in_metres else None
    else:
        unit = _length_unit(lengths, config.length_unit, drawn if drawn_in_metres else None, warnings)
    lengths *= _METRES[unit] if unit else 1
    if missing.any():
        if drawn is None or not (missing.all() or (drawn_in_metres and unit)):
            raise links.error(int(missing.argmax()), "length is missing, and cannot be measured on the map.")
        lengths[missing] = drawn[missing]
        warnings.append(f"{counted(int(missing.sum()), 'link')} with no length: measured on the map.")
    distance = {"distance": Metric(lengths, "m" if unit else None)}

    speeds = links.numbers("free_speed")
    links.refuse_first(speeds < 0, "free_speed is negative.")
    if not np.any(speeds > 0):
        if "free_speed" in links:
            warnings.append("No link has a free_speed, so there are no travel times.")
        return distance
    if unit:
        speeds *= _METRES_PER_SECOND[config.speed_unit or _unstated_speed_unit(unit, warnings)]
    _fill_speeds(links, speeds, unit is not None, warnings)
    with np.errstate(over="ignore"):
        times = lengths / speeds
    if not np.isfinite(times).all():
        raise file_error(links.path, "a length over its free_speed is too large a number.")
    return {"time": Metric(times, "s" if unit else None)} | distance


def _length_unit(lengths: Array, stated: str | None, drawn_metres: Array | None, warnings: list[str]) -> str | None:
    fitting = None if drawn_metres is None else fitting_unit(lengths, drawn_metres)
    if stated is None:
        taken_as = f"{fitting}, which fits the map" if fitting else "the file's own numbers"
        warnings.append(f"No long_length unit is stated in config.csv; lengths are taken as {taken_as}.")
        return fitting
    ratio = math.nan if drawn_metres is None else _stated_per_drawn(lengths, drawn_metres) * _METRES[stated]
    if math.isnan(ratio) or _TOLERATED[0] <= ratio <= _TOLERATED[1]:
        return stated
    outcome = f"They fit {fitting}, and are read as that." if fitting else "They are kept as stated."
    warnings.append(f"config.csv says lengths are {stated}, which makes them {ratio:,.4g} times the map's. {outcome}")
    return fitting or stated


def _unstated_speed_unit(length_unit: str, warnings: list[str]) -> str:
    unit = "mph" if length_unit in ("miles", "feet") else "km/h"
    warnings.append(f"No speed unit is stated in config.csv; with lengths in {length_unit}, it is taken as {unit}.")
    return unit


def _fill_speeds(links: CsvTable, speeds: Array, units_known: bool, warnings: list[str]) -> None:
    known = speeds > 0
    if known.all():
        return
    on_foot = ~known & units_known & np.array([uses.lower() == "walk" for uses in links.texts("allowed_uses")])
    others = ~known & ~on_foot
    kinds = np.array(links.texts("facility_type"))
    for kind in np.unique(kinds[others]):
        alike = known & (kinds == kind)
        speeds[others & (kinds == kind)] = np.median(speeds[alike if alike.any() else known])
    speeds[on_foot] = _WALKING_SPEED
    if on_foot.any():
        warnings.append(f"{counted(int(on_foot.sum()), 'walking link')} with no free_speed: given 5 km/h.")
    if others.any():
        warnings.append(
            f"{counted(int(others.sum()), 'link')} with no free_speed, or 0: given the median of the same "
            "facility_type, or else of all links."
        )
