import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

from wayfront.engine.network.links import undirected
from wayfront.engine.preprocessing.inertial_flow import cell_codes, dissection_order, embedding
from wayfront.engine.preprocessing.minimum_cuts import SINK, SOURCE, FlowNetwork, source_side


def random_links(random):
    count = int(random.integers(2, 40))
    return undirected(*random.integers(count, size=(2, int(random.integers(4 * count)))), count)


def most_flow(network, roles):
    """By SciPy, with one source before all the sources and one sink after all the sinks."""
    count = len(roles)
    room = np.zeros((count + 2, count + 2), np.int32)
    room[network.links.tails(), network.links.head] = network.room
    room[count, :count], room[:count, count + 1] = 1000 * (roles == SOURCE), 1000 * (roles == SINK)
    return csgraph.maximum_flow(csr_array(room), count, count + 1).flow_value


@pytest.mark.parametrize("through_nodes", [False, True])
def test_a_cut_parts_the_sources_from_the_sinks_and_is_as_small_as_the_most_flow(through_nodes):
    for seed in range(150):
        random = np.random.default_rng(seed)
        links = random_links(random)
        roles = random.choice(3, links.node_count, p=[0.6, 0.2, 0.2]).astype(np.uint8)
        network = (FlowNetwork.for_nodes if through_nodes else FlowNetwork.for_arcs)(links)
        if through_nodes:
            roles = np.stack([roles * (roles == SOURCE), roles * (roles == SINK)], axis=1).ravel()
        near = source_side(network, np.array([0, len(roles)]), roles)
        assert near[roles == SOURCE].all()
        assert not near[roles == SINK].any()
        assert network.room[near[network.links.tails()] & ~near[network.links.head]].sum() == most_flow(network, roles)


def two_banks():
    """Grids of 9 × 10 and 11 × 10 nodes. The one bridge between them is by way of node 200."""
    number = np.arange(200).reshape(20, 10)
    along = np.delete(np.arange(19), 8)
    tails = np.concatenate([number[:, :-1].ravel(), number[along].ravel(), [83, 200]])
    heads = np.concatenate([number[:, 1:].ravel(), number[along + 1].ravel(), [200, 93]])
    return undirected(tails, heads, 201), np.array([*np.ndindex(20, 10), (8.5, 3)])


@pytest.mark.parametrize("placed", [True, False])
def test_the_first_cut_is_the_bridge_though_it_is_not_in_the_middle(placed):
    links, points = two_banks()
    codes = cell_codes(links, points if placed else None, 2)
    assert sorted([set(codes[:90] >> 1), set(codes[90:200] >> 1)], key=min) == [{0}, {1}]
    assert len(set(codes)) == 4
    assert dissection_order(links, points if placed else None)[-1] in (83, 93, 200)


def test_a_path_is_dissected_into_a_shallow_tree():
    count = 255
    rank = np.argsort(dissection_order(undirected(np.arange(count - 1), np.arange(1, count), count), None))

    def depth(ranks):
        return 1 + max(map(depth, (ranks[: ranks.argmax()], ranks[ranks.argmax() + 1 :]))) if len(ranks) else 0

    assert depth(rank) <= np.log(count) / np.log(4 / 3) + 1  # a quarter, at least, is on each side


def test_any_graph_gets_an_order_and_cells():
    for seed in range(20):
        links = random_links(np.random.default_rng(seed))
        for points in (None, np.zeros((links.node_count, 2))):
            assert sorted(dissection_order(links, points)) == list(range(links.node_count))
            assert set(cell_codes(links, points, 1)) == {0, 1}


def test_an_embedding_lines_a_path_up_and_keeps_islands_apart():
    order = np.random.default_rng(0).permutation(12)
    across = embedding(undirected(np.delete(order[:-1], 7), np.delete(order[1:], 7), 12))[order, 0]
    assert set(np.diff(across[:8])) in ({2}, {-2})
    assert across[:8].max() < across[8:].min() or across[8:].max() < across[:8].min()
