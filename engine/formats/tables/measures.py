"""The metrics of a table's links, and the units they are given in."""

import math
from typing import NamedTuple

import numpy as np

from ...network.tables import Metric
from ...support import counted
from ...support.arrays import Array
from ..sources.choices import METRES, METRES_PER_SECOND, NO_COLUMN, SECONDS, spelled
from ..sources.coordinates import fitting_unit, stated_per_drawn
from .columns import Roles, backward_column, is_cost_like, outranks_cost, possible_costs, unit_of
from .headings import column_key
from .links import BACKWARD, BOTH, FORWARD, unweighted
from .maxspeed import parse_maxspeed
from .osm_fields import first_listed
from .osm_tags import CAR_SPEEDS, WALKING_SPEED
from .table import Table
from .units import in_one_unit

_TOLERATED = (0.7, 2.5)


class Rules(NamedTuple):
    """What the format says, where the columns do not."""

    length_unit: str | None = None
    time_unit: str | None = None
    speed_unit: str | None = None
    physical: bool = False  # lengths are real ones: their unit may be taken from the map, and gaps measured on it
    on_ellipsoid: bool = False  # how lines are measured; else on a sphere
    timed_by_tags: bool = False  # so that no speed is needed


class Costs(NamedTuple):
    """By row."""

    metrics: dict[str, Metric]
    backward_values: dict[str, Array]  # where the way back has its own
    open_ways: Array


def _metrics(table: Table, roles: Roles, drawn: Metric | None, rules: Rules) -> dict[str, Metric]:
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
        times, unit = _in_its_unit(table, "time", roles.time, rules.time_unit, required=True)
        if roles.time.lower() == "free_flow_" and "time_column" not in reading.given:
            reading.warn(
                f"{roles.time} is cut short, and taken as a time. If it is a speed: {spelled('speed_column')}."
            )
        table.refuse_first(np.isfinite(times) & (np.abs(times) > 1e300), f"{roles.time} is too large.")
        metrics["time"] = Metric(times * SECONDS[unit], "s") if unit else Metric(times)
        if not unit:
            reading.note(
                f"{roles.time} has no stated unit, so it stays the file's own numbers. To set: {spelled('time_unit')}."
            )
    elif (
        distance
        and not rules.timed_by_tags
        and (speeds := _speeds(table, roles, distance.unit is not None, rules)) is not None
    ):
        with np.errstate(over="ignore"):
            metrics["time"] = Metric(distance.values / speeds, distance.unit and "s")
    if roles.cost:
        weight = {"weight": Metric(table.required_numbers(roles.cost))}
        times_first = roles.time and ("time_column" in reading.given or outranks_cost(roles.time))
        metrics = metrics | weight if times_first and "cost_column" not in reading.given else weight | metrics
    if distance:
        metrics["distance"] = distance
    named = {
        "cost": roles.cost,
        "length": roles.length,
        "time": roles.time,
        "speed": None if roles.time or rules.timed_by_tags else roles.speed,
    }
    if used := [f"{role} from {name}" for role, name in named.items() if name]:
        reading.note(f"Columns used: {', '.join(used)}.")
    return metrics or unweighted(reading, len(table))


def link_costs(table: Table, roles: Roles, drawn: Metric | None, rules: Rules) -> Costs:
    """The way back has its own where columns such as reverse_time or BA_Speed give them."""
    there, back, backward_columns = table.copy(), table.copy(), []
    for role in ("cost", "length", "time", "speed"):
        name = getattr(roles, role)
        if other := (roles.reverse_cost if role == "cost" else None) or backward_column(table, name):
            table.reading.note(f"{other} is used for the way back.")
            backward_columns.append(other)
            unit = None if role == "cost" or unit_of(role, other) == unit_of(role, name) else unit_of(role, other)
            others = [f"{cell} {unit}" if unit and cell[-1:].isdigit() else cell for cell in table.texts(other)]
            # A one-way link may leave the other direction's cell blank.
            cells = list(zip(table.texts(name), others, strict=True))
            there.replace(name, [out or (home if other != roles.reverse_cost else "") for out, home in cells])
            back.replace(name, [home or out for out, home in cells])
    metrics = _metrics(there, roles, drawn, rules)
    backward = _metrics(back, roles, drawn, rules) if backward_columns else {}
    _report_unused(table, [name for name in possible_costs(table, roles) if name not in backward_columns])
    costs = Costs(metrics, {name: metric.values for name, metric in backward.items()}, np.full(len(table), BOTH))
    # Where each direction has a time of its own, a negative one closes it, as in pgRouting and ArcGIS.
    return closing(costs, table, signed=backward_column(table, roles.time) is not None) if roles.time else costs


def closing(costs: Costs, table: Table, *, signed: bool = False) -> Costs:
    """An infinite time is a closure."""
    times = costs.metrics["time"].values, costs.backward_values.get("time", costs.metrics["time"].values)
    closed = [np.isinf(each) | (signed & (each < 0)) for each in times]
    if count := int(np.count_nonzero(closed[0] | closed[1])):
        table.reading.note(f"{counted(count, 'link')} with an infinite{' or negative' * signed} time: closed that way.")
    for each, mask in zip(times, closed, strict=True):
        each[mask] = 0
    return costs._replace(open_ways=costs.open_ways & (~closed[0] * FORWARD + ~closed[1] * BACKWARD))


def _report_unused(table: Table, unused: list[str]) -> None:
    reading = table.reading
    if unused:
        reading.note(f"Numeric columns that are not used: {', '.join(unused[:12])}.")
    likely = [name for name in unused if is_cost_like(name) and table.distinct(name) - {"0", "0.0", ""}]
    if likely and reading.given.keys().isdisjoint({"cost_column", "time_column"}):
        reading.warn(
            f"Not used, though they may be costs: {', '.join(likely[:12])}. "
            f"To route by one: {spelled('time_column')} or {spelled('cost_column')}."
        )


def _in_its_unit(
    table: Table, role: str, column: str, usual: str | None, *, required: bool = False
) -> tuple[Array, str | None]:
    """The unit is the user's, or the name's, or the format's, or the cells'."""
    stated = table.reading.choice(f"{role}_unit", unit_of(role, column) or usual)
    values, unit = in_one_unit(table, role, column, stated, required=required)
    return values, table.reading.choice(f"{role}_unit", unit)


def stated_lengths(table: Table, roles: Roles) -> Array | None:
    """In any one unit."""
    return in_one_unit(table, "length", roles.length, "m")[0] if roles.length else None


def _distance(table: Table, roles: Roles, drawn: Metric | None, rules: Rules) -> Metric | None:
    reading = table.reading
    if roles.length is None:
        # Where the table has costs of its own and the map has no scale, its lengths would add nothing.
        if drawn is None or not (drawn.unit or roles.geometry or rules.physical or not (roles.cost or roles.time)):
            return None
        reading.note("Lengths are measured on the map.")
        return drawn
    lengths, stated = _in_its_unit(table, "length", roles.length, rules.length_unit, required=not rules.physical)
    unit = _length_unit(table, roles, lengths, stated, drawn.values if drawn and drawn.unit else None, rules)
    with np.errstate(over="ignore"):  # the builder refuses what is not finite
        lengths = lengths * METRES[unit] if unit else lengths
    if rules.physical:
        table.refuse_first(lengths < 0, f"{roles.length} is negative.")
        if (missing := np.isnan(lengths)).any():
            if drawn is None or not (drawn.unit and unit):
                raise table.error(
                    int(missing.argmax()), f"{roles.length} is missing, and cannot be measured on the map."
                )
            lengths[missing] = drawn.values[missing]
            reading.warn(f"{counted(int(missing.sum()), 'link')} with no length: measured on the map.")
    return Metric(lengths, "m" if unit else None)


def _length_unit(
    table: Table, roles: Roles, lengths: Array, stated: str | None, drawn_metres: Array | None, rules: Rules
) -> str | None:
    reading = table.reading
    fitting = None if drawn_metres is None else fitting_unit(lengths, drawn_metres)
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
    speeds, stated = _in_its_unit(table, "speed", roles.speed, rules.speed_unit)
    table.refuse_first(speeds < 0, f"{roles.speed} is negative.")
    if not np.any(speeds > 0):
        reading.warn(f"No link has a {roles.speed} above 0, so there are no travel times.")
        return None
    if units_known:
        imperial = reading.form.choices["length_unit"][0] in ("mi", "ft")
        unit = reading.choice("speed_unit", stated or ("mph" if imperial else "km/h"))
        if not stated:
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
