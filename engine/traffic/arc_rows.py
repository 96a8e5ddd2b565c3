"""Finding the arcs that the rows of a table mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..formats.arc_tables import ArcRows
from ..formats.tables.writing import from_spreadsheet_text
from ..network.builder import NetworkData
from ..support import WayfrontError
from ..support.arrays import Array, MaskArray, NodeArray


class Matches(NamedTuple):
    """The rows name pairs of nodes, which are numbered. -1 is no pair."""

    of_row: Array
    of_arc: Array  # the pair of its own ends
    of_span: Array  # by arc: the pair at the ends of the longer arc that it is a piece of


def match(network: NetworkData, rows: ArcRows, eligible: MaskArray) -> Matches:
    """Refuses a row that names none of the eligible arcs."""
    count = network.node_count
    keys, of_row = np.unique(
        positions(network, rows, rows.tails) * count + positions(network, rows, rows.heads), return_inverse=True
    )

    def pair_of(tails: NodeArray, heads: NodeArray) -> Array:
        wanted = tails.astype(np.int64) * count + heads
        place = np.searchsorted(keys, wanted)
        return np.where(eligible & (np.append(keys, -1)[place] == wanted), place, -1)

    of_arc = pair_of(network.tails, network.heads)
    of_span = of_arc if network.span_ends is None else pair_of(*network.span_ends.T)
    found = np.zeros(len(keys) + 1, np.bool_)
    found[of_arc] = found[of_span] = True
    if not found[of_row].all():
        row = int(found[of_row].argmin())
        raise rows.error(row, f"no road leads straight from {rows.tails[row]} to {rows.heads[row]}.")
    return Matches(of_row, of_arc, np.where(of_span == of_arc, -1, of_span))


def positions(network: NetworkData, rows: ArcRows, ids: Sequence[object]) -> Array:
    find, found = network.index.find, []
    for row, node_id in enumerate(ids):
        position = find(node_id)
        try:
            unguarded = from_spreadsheet_text(node_id) if position is None and isinstance(node_id, str) else node_id
            found.append(network.index.position(unguarded) if position is None else position)
        except WayfrontError as error:
            raise rows.error(row, str(error)) from None
    return np.array(found, np.int64)
