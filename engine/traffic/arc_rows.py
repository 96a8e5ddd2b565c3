"""Finding the arcs that the rows of a table mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..formats.arc_tables import ArcRows
from ..formats.tables.writing import from_spreadsheet_text
from ..network.builder import NetworkData
from ..network.ids import IdIndex
from ..support import WayfrontError
from ..support.arrays import Array, MaskArray, NodeArray


class Matches(NamedTuple):
    """The rows name pairs of nodes, which are numbered. -1 is no pair."""

    of_row: Array
    of_arc: Array  # by level and arc: the pair of its own ends, and then those of the longer arcs that it is cut from
    pair_count: int


def match(network: NetworkData, rows: ArcRows, eligible: MaskArray) -> Matches:
    """Refuses a row that names none of the eligible arcs, unless it names a link that is closed to the traveller."""
    count = network.node_count
    keys, of_row = np.unique(
        positions(network.index, rows, rows.tails) * count + positions(network.index, rows, rows.heads),
        return_inverse=True,
    )

    def pair_of(tails: NodeArray, heads: NodeArray) -> Array:
        wanted = tails.astype(np.int64) * count + heads
        place = np.searchsorted(keys, wanted)
        return np.where(eligible & (np.append(keys, -1)[place] == wanted), place, -1)

    levels = [pair_of(network.tails, network.heads)]
    for ends in network.spans.ends.swapaxes(0, 1) if network.spans else ():
        pairs = pair_of(*ends.T)
        levels.append(np.where((pairs == levels).any(axis=0), -1, pairs))
    of_arc, found = np.array(levels), np.zeros(len(keys) + 1, np.bool_)
    found[of_arc] = True
    if network.closed_links is not None:
        found[:-1] |= np.isin(keys, network.closed_links.astype(np.int64) @ [count, 1])
    if not found[of_row].all():
        row = int(found[of_row].argmin())
        raise rows.error(row, f"no road leads straight from {rows.tails[row]} to {rows.heads[row]}.")
    return Matches(of_row, of_arc, len(keys))


def positions(index: IdIndex, rows: ArcRows, ids: Sequence[object]) -> Array:
    find, found = index.find, []
    for row, node_id in enumerate(ids):
        position = find(node_id)
        try:
            unguarded = from_spreadsheet_text(node_id) if position is None and isinstance(node_id, str) else node_id
            found.append(index.position(unguarded) if position is None else position)
        except WayfrontError as error:
            raise rows.error(row, str(error)) from None
    return np.array(found, np.int64)
