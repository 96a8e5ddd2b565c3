"""What stands behind the promised classes, for tests that look inside."""


def inner(network):
    return network._network


def data_of(network):
    return network._network.data


def planner_of(router):
    return router._planner
