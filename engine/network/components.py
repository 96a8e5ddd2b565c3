"""Connected components."""

import numpy as np

from ..support.arrays import Array, NodeArray, inverse


def connected_components(tails: NodeArray, heads: NodeArray, node_count: int, *, strong: bool) -> Array:
    """Each node's component, numbered from the largest. In a strong component every node can reach every other."""
    from scipy.sparse import csgraph, csr_array

    arcs = csr_array((np.ones(len(tails), bool), (tails.astype(np.int32), heads.astype(np.int32))), (node_count,) * 2)
    _, components = csgraph.connected_components(arcs, connection="strong" if strong else "weak")
    return np.asarray(inverse(np.argsort(-np.bincount(components), kind="stable"))[components])
