"""The metrics of a table's links, and the units they are given in."""

import math
from typing import NamedTuple

import numpy as np

from ...network.tables import Metric
from ...support import counted
from ...support.arrays import Array
from ..sources.choices import METRES, METRES_PER_SECOND, NO_COLUMN, SECONDS, spelled
from ..sources.coordinates import fitting_unit, stated_per_drawn
from .columns import Roles, backward_column, first_listed, possible_costs, unit_of
from .links import unweighted
from .osm_tags import CAR_SPEEDS, WALKING_SPEED, parse_maxspeed
from .table import Table, column_key

_TOLERATED = (0.7, 2.5)


class Rules(NamedTuple):
    """What the format says, where the columns do not."""

    length_unit: str | None = None
    time_unit: str | None = None
    speed_unit: str | None = None
    physical: bool = False  # lengths are real ones: their unit may be taken from the map, and gaps measured on it


def link_metrics(table: Table, roles: Roles, drawn: Metric | None, rules: Rules) -> dict[str, Metric]:
    """The default metric comes first. `drawn` has the lengths on the map, if there is one."""
    reading = table.reading
    if not (roles.cost or roles.length or roles.time or roles.geometry or rules.physical):
        unexplained = possible_costs(table, roles)
        if unexplained and "cost_column" not in reading.given:
            raise reading.ambiguity(
                table.path, "no column is named like a cost.", "cost_column", [*unexplained, NO_COLUMN]
            )
    metrics = {}
    distance = _distance(table, roles, drawn, rules)
    if roles.time:
        unit = reading.choice("time_unit", unit_of("time", roles.time) or rules.time_unit)
        times = table.required_numbers(roles.time)
        metrics["time"] = Metric(times * SECONDS[unit], "s") if unit else Metric(times)
        if not unit:
            reading.note(
                f"{roles.time} has no stated unit, so it stays the file's own numbers. To set: {spelled('time_unit')}."
            )
    elif distance and (speeds := _speeds(table, roles, distance.unit is not None, rules)) is not None:
        with np.errstate(over="ignore"):
            metrics["time"] = Metric(distance.values / speeds, distance.unit and "s")
    if roles.cost:
        weight = {"weight": Metric(table.required_numbers(roles.cost))}
        metrics = weight | metrics if "cost_column" in reading.given or not roles.time else metrics | weight
    if distance:
        metrics["distance"] = distance
    named = {
        "cost": roles.cost,
        "length": roles.length,
        "time": roles.time,
        "speed": None if roles.time else roles.speed,
    }
    if used := [f"{role} from {name}" for role, name in named.items() if name]:
        reading.note(f"Columns used: {', '.join(used)}.")
    return metrics or unweighted(reading, len(table))


def both_ways(
    table: Table, roles: Roles, drawn: Metric | None, rules: Rules
) -> tuple[dict[str, Metric], dict[str, Array]]:
    """The metrics, and their values for the way back where columns such as reverse_time or BA_Speed give those."""
    columns = roles.cost, roles.length, roles.time, roles.speed
    pairs = {name: back for name in columns if name and (back := backward_column(table, name))}
    if roles.cost and roles.reverse_cost:
        pairs[roles.cost] = roles.reverse_cost
    reverse = table.only(list(range(len(table)))) if pairs else table
    for name, back in pairs.items():
        table.reading.note(f"{back} is used for the way back.")
        # A one-way link may leave the other direction's cell blank.
        cells = list(zip(table.texts(name), table.texts(back), strict=True))
        table.replace(name, [there or (home if back != roles.reverse_cost else "") for there, home in cells])
        reverse.replace(name, [home or there for there, home in cells])
    metrics = link_metrics(table, roles, drawn, rules)
    if unused := [name for name in possible_costs(table, roles) if name not in pairs.values()]:
        table.reading.note(f"Numeric columns that are not used: {', '.join(unused[:12])}.")
    backward = link_metrics(reverse, roles, drawn, rules) if pairs else {}
    return metrics, {name: metric.values for name, metric in backward.items()}


def _distance(table: Table, roles: Roles, drawn: Metric | None, rules: Rules) -> Metric | None:
    reading = table.reading
    if roles.length is None:
        # Where the table has costs of its own and the map has no scale, its lengths would add nothing.
        if drawn is None or not (drawn.unit or roles.geometry or rules.physical or not (roles.cost or roles.time)):
            return None
        reading.note("Lengths are measured on the map.")
        return drawn
    lengths = table.numbers(roles.length) if rules.physical else table.required_numbers(roles.length)
    unit = _length_unit(table, roles, lengths, drawn.values if drawn and drawn.unit else None, rules)
    lengths = lengths * METRES[unit] if unit else lengths
    if rules.physical:
        table.refuse_first(lengths < 0, f"{roles.length} is negative.")
        if (missing := np.isnan(lengths)).any():
            blank = np.array([not cell for cell in table.texts(roles.length)])
            table.refuse_first(missing & ~blank, f"{roles.length} is not a number.")
            if drawn is None or not (drawn.unit and unit):
                raise table.error(
                    int(missing.argmax()), f"{roles.length} is missing, and cannot be measured on the map."
                )
            lengths[missing] = drawn.values[missing]
            reading.warn(f"{counted(int(missing.sum()), 'link')} with no length: measured on the map.")
    return Metric(lengths, "m" if unit else None)


def _length_unit(table: Table, roles: Roles, lengths: Array, drawn_metres: Array | None, rules: Rules) -> str | None:
    reading = table.reading
    fitting = None if drawn_metres is None else fitting_unit(lengths, drawn_metres)
    stated: str | None = reading.choice("length_unit", unit_of("length", roles.length) or rules.length_unit)
    if stated is None:
        # Converting is a change, so it is made only where real units are expected or needed.
        unit = fitting if rules.physical or fitting == "m" or (roles.speed and not roles.time) else None
        taken_as = f"{unit}, which fits the map" if unit else "the file's own numbers"
        hint = f" They would fit the map as {fitting}." if fitting and not unit else ""
        say = reading.warn if unit or rules.physical else reading.note
        say(f"No length unit is stated; lengths are taken as {taken_as}.{hint} To set: {spelled('length_unit')}.")
        return reading.choice("length_unit", unit) and unit
    ratio = math.nan if drawn_metres is None else stated_per_drawn(lengths, drawn_metres) * METRES[stated]
    if math.isnan(ratio) or _TOLERATED[0] <= ratio <= _TOLERATED[1]:
        return stated
    corrected = None if "length_unit" in reading.given else fitting
    outcome = f"They fit {corrected}, and are read as that." if corrected else "They are kept as stated."
    reading.warn(
        f"Lengths disagree with their stated unit: as {stated} they are {ratio:,.4g} times the map's. {outcome} "
        f"To set: {spelled('length_unit')}."
    )
    return str(reading.choice("length_unit", corrected or stated))


def _speeds(table: Table, roles: Roles, units_known: bool, rules: Rules) -> Array | None:
    """Metres a second; or, where lengths have no unit, the file's own numbers."""
    reading = table.reading
    as_tags = column_key(roles.speed) == "maxspeed" if roles.speed else "speed_column" not in reading.given
    if as_tags and units_known and (roles.speed or table.filled("highway")):
        return _tagged_speeds(table, roles.speed)
    if roles.speed is None:
        return None
    speeds = table.numbers(roles.speed)
    table.refuse_first(speeds < 0, f"{roles.speed} is negative.")
    if not np.any(speeds > 0):
        reading.warn(f"No link has a {roles.speed} above 0, so there are no travel times.")
        return None
    if units_known:
        stated = unit_of("speed", roles.speed) or rules.speed_unit
        imperial = reading.form.choices["length_unit"][0] in ("mi", "ft")
        unit = reading.choice("speed_unit", stated or ("mph" if imperial else "km/h"))
        if not stated and "speed_unit" not in reading.given:
            reading.warn(f"No speed unit is stated; it is taken as {unit}. To set: {spelled('speed_unit')}.")
        speeds = speeds * METRES_PER_SECOND[unit]
    if not rules.physical:
        table.refuse_first(~(speeds > 0), f"{roles.speed} is missing or 0, so the link has no travel time.")
    return _filled(table, roles.speed, speeds, units_known)


def _tagged_speeds(table: Table, column: str | None) -> Array | None:
    cells = table.texts(column or "maxspeed")
    limits = {cell: parse_maxspeed(cell) for cell in set(cells)}
    speeds = np.array([limits[cell] or math.nan for cell in cells])
    if unit := table.reading.choice("speed_unit"):
        speeds[[cell.isdigit() for cell in cells]] *= METRES_PER_SECOND[unit] * 3.6
    untagged = np.isnan(speeds)
    if kinds := table.filled("highway", "fclass"):
        by_class = np.array([CAR_SPEEDS.get(first_listed(kind), WALKING_SPEED) for kind in table.texts(kinds[0])])
        table.reading.note(
            f"{counted(int(untagged.sum()), 'link')} with no maxspeed: given a car's speed by road class."
        )
        return np.asarray(np.where(untagged, by_class, speeds) / 3.6)
    return None if untagged.all() else _filled(table, "maxspeed", speeds / 3.6, True)


def _filled(table: Table, column: str, speeds: Array, units_known: bool) -> Array:
    known = speeds > 0
    if known.all():
        return speeds
    on_foot = ~known & units_known & np.array([uses.lower() == "walk" for uses in table.texts("allowed_uses")])
    others = ~known & ~on_foot
    kinds = np.array(table.texts("facility_type"))
    for kind in np.unique(kinds[others]):
        alike = known & (kinds == kind)
        speeds[others & (kinds == kind)] = np.median(speeds[alike if alike.any() else known])
    speeds[on_foot] = WALKING_SPEED / 3.6
    if on_foot.any():
        table.reading.warn(
            f"{counted(int(on_foot.sum()), 'walking link')} with no {column}: given {WALKING_SPEED:g} km/h."
        )
    if others.any():
        table.reading.warn(
            f"{counted(int(others.sum()), 'link')} with no {column}, or 0: given the median of the same "
            "facility_type, or else of all links."
        )
    return speeds
