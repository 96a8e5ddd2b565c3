"""Connected parts."""

import numpy as np

from ..arrays import Array, inverse


def connected_parts(tails: Array, heads: Array, node_count: int, *, strong: bool) -> Array:
    """Each node's part, numbered from the largest. In a strong part every node can reach every other."""
    from scipy.sparse import csgraph, csr_array

    arcs = csr_array((np.ones(len(tails), bool), (tails.astype(np.int32), heads.astype(np.int32))), (node_count,) * 2)
    _, parts = csgraph.connected_components(arcs, connection="strong" if strong else "weak")
    return np.asarray(inverse(np.argsort(-np.bincount(parts), kind="stable"))[parts])
