"""What stands behind the promised classes, for tests that look inside."""


def inner(network):
    return network._network


def data_of(network):
    return network._network.data


def planner_of(router):
    return router._planner


def rounds_costs(router):
    """Whether its `costs` are only as accurate as the manual says, and not those of its routes to the last bit."""
    algorithm = planner_of(router).algorithm
    return algorithm.cost_needs_no_path and not algorithm.graph.costs.whole
