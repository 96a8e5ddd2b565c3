"""Jams and closures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..formats.arc_tables import Changes
from ..network.builder import NetworkData
from ..network.costs import integer_costs, whole_if_possible
from ..network.ids import NodeId
from ..network.tables import BUS, Metric
from ..support import counted
from ..support.arrays import Array, MetricArray
from .arc_rows import match, positions


def changed(network: NetworkData, history: Sequence[Changes]) -> NetworkData:
    """The factors of one set of changes multiply those of the sets before it."""
    factors, (notes, warnings) = np.ones(len(network.tails)), map(list, network.remarks)
    for changes in history:
        factors *= _factors(network, changes, warnings)
    finite = np.where(factors < np.inf, factors, 1)
    metrics, costs = dict(network.metrics), dict(network.costs)
    for name, (values, unit) in network.metrics.items():
        if network.is_slowed(name) and (finite != 1).any():
            metrics[name] = Metric(_multiplied(values, finite), unit)
            costs[name] = integer_costs(metrics[name].values, network.tails, network.node_count, costs[name].scale)
    closed, scaled = np.count_nonzero(factors == np.inf), np.count_nonzero(finite != 1)
    notes.append(f"Changed: {counted(int(closed), 'arc')} closed, and {scaled:,} with another cost.")
    return replace(network, metrics=metrics, costs=costs, factors=factors, unchanged=network, remarks=(notes, warnings))


def roads_in(network: NetworkData, changes: Changes) -> dict[tuple[NodeId, NodeId], float]:
    """The factor for each pair of the network's own ids that the changes name."""
    match(network, changes.rows, network.arc_modes < BUS)
    tails, heads = (
        network.index.ids[positions(network.index, changes.rows, ends)].tolist()
        for ends in (changes.rows.tails, changes.rows.heads)
    )
    return dict(zip(zip(tails, heads, strict=True), changes.factors.tolist(), strict=True))


def _multiplied(values: MetricArray, factors: Array) -> Array:
    product = values * factors
    # Whole numbers beyond a double's reach must stay exact.
    if values.dtype.kind == "i" and (factors % 1 == 0).all() and np.abs(product).max() < 2**62:
        return np.asarray(values * factors.astype(np.int64))
    return whole_if_possible(product)


def _factors(network: NetworkData, changes: Changes, warnings: list[str]) -> Array:
    of_row, of_arc = match(network, changes.rows, network.arc_modes < BUS)
    last_row = np.zeros(of_row.max(initial=-1) + 1, np.int64)
    np.maximum.at(last_row, of_row, np.arange(len(of_row)))
    by_pair = np.append(changes.factors[last_row], 1)
    warnings += changes.rows.warnings
    if (overruled := by_pair[of_row] != changes.factors).any():
        warnings.append(
            str(changes.rows.error(int(overruled.argmax()), "a later row for the same road overrules this one."))
        )
    return np.asarray(by_pair[of_arc].prod(axis=0))
