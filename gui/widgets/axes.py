"""The arithmetic of a chart's axes. A logarithmic axis is drawn as a plain one, over the logarithms."""

import math

import numpy as np

from ...engine.studies import Axis
from ...engine.support.arrays import Array

_STRIDES = (1, 2, 3, 6, 12, 24)  # which suit hours too


def drawn_at(axis: Axis, values: Array) -> Array:
    """NaN for a value that the axis has no place for."""
    values = np.asarray(values, float)
    return np.log10(np.where(values > 0, values, np.nan)) if axis.logarithmic else values


def whole_range(axis: Axis, places: list[Array]) -> tuple[float, float]:
    """The axis's own span, or else one with room around all these places."""
    if axis.span:
        low, high = drawn_at(axis, np.array(axis.span))
        return low, high
    known = np.concatenate([np.empty(0), *places])
    known = known[np.isfinite(known)]
    low, high = (known.min(), known.max()) if len(known) else (0.0, 1.0)
    margin = 0.06 * (high - low) or 0.5
    return low - margin, high + margin


def ticks(axis: Axis, low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Round values between two places, and no more of them than there is room for."""
    if axis.ticks:
        seen = [number for number, (place, _) in enumerate(axis.ticks) if low <= place <= high]
        stride = next((each for each in _STRIDES if len(seen) <= each * most), len(seen))
        return [axis.ticks[number] for number in seen if number % stride == 0]
    if not axis.logarithmic:
        return [(value, _short(value)) for value in _evenly_spaced(low, high, most)]
    powers = range(math.floor(low), math.ceil(high) + 1)
    if high - low < 0.8:
        values = _evenly_spaced(10**low, 10**high, most)
    elif 3 * (high - low) <= most:
        values = [factor * 10.0**power for power in powers for factor in (1, 2, 5)]
    else:
        values = [10.0**power for power in powers[:: math.ceil((high - low) / (most + 1))]]
    return [(math.log10(value), _short(value)) for value in values if low <= math.log10(value) <= high]


def _evenly_spaced(low: float, high: float, most: int) -> list[float]:
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _short(value: float) -> str:
    size = abs(value)
    return f"{value / 1e6:g}M" if size >= 1e6 else f"{value / 1e3:g}k" if size >= 1e3 else f"{value:g}"
