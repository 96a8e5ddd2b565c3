"""Connected components."""

from typing import Any

import numpy as np

from ..support.arrays import Array, MaskArray, NodeArray, inverse


def connected_components(tails: NodeArray, heads: NodeArray, node_count: int, *, strong: bool) -> Array:
    """Each node's component, numbered from the largest. In a strong component every node can reach every other."""
    from scipy.sparse import csgraph

    arcs = _matrix(tails, heads, node_count)
    _, components = csgraph.connected_components(arcs, connection="strong" if strong else "weak")
    return np.asarray(inverse(np.argsort(-np.bincount(components), kind="stable"))[components])


def reachable(tails: NodeArray, heads: NodeArray, node_count: int, root: int) -> MaskArray:
    from scipy.sparse import csgraph

    reached = np.zeros(node_count, np.bool_)
    reached[csgraph.breadth_first_order(_matrix(tails, heads, node_count), root, return_predecessors=False)] = True
    return reached


def _matrix(tails: NodeArray, heads: NodeArray, node_count: int) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(tails), bool), (tails.astype(np.int32), heads.astype(np.int32))), (node_count,) * 2)
