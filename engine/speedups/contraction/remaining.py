"""The graph that is left while nodes are contracted: it loses nodes and gains shortcuts."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, offsets, runs
from ...compiling import expanded, inlined, subroutine
from ...network.graph import Graph

OUT, IN = range(2)
LINK = np.dtype([("cost", "i8"), ("node", "u4"), ("arc", "u4")], align=True)
SPAN = np.dtype([("first", "u4"), ("count", "u4"), ("room", "u4")], align=True)
USED = np.dtype([("links", "i8"), ("arcs", "i8")])
_SPARE = 1


class Remaining(NamedTuple):
    """A contracted node keeps its lists as they were, and they become its arcs in the hierarchy."""

    spans: Array  # by node and direction: its list in `links`
    links: Array
    hops: Array  # by arc: how many of the network's arcs it stands for
    halves: Array  # by arc: the two arcs that a shortcut joins
    used: Array  # one USED


def remaining_graph(graph: Graph) -> Remaining:
    counts = np.stack([np.diff(arcs.first) for arcs in (graph.forward, graph.backward)], axis=1).astype(np.int64)
    first = offsets((counts + _SPARE).ravel())
    spans = np.zeros(counts.shape, SPAN)
    spans["first"], spans["count"], spans["room"] = first[:-1].reshape(-1, 2), counts, counts + _SPARE
    links = np.zeros(2 * first[-1], LINK)
    for way, arcs in ((OUT, graph.forward), (IN, graph.backward)):
        places = runs(spans["first"][:, way].astype(np.int64), counts[:, way])
        links["cost"][places], links["node"][places], links["arc"][places] = arcs.cost, arcs.head, arcs.arc
    room = 3 * graph.arc_count + 1
    used = np.array([(first[-1], graph.arc_count)], USED)
    return Remaining(spans, links, np.ones(room, np.uint32), np.zeros((room, 2), np.uint32), used)


def with_more_room(graph: Remaining) -> Remaining:
    links, hops, halves = (np.concatenate([array, np.zeros_like(array)]) for array in graph[1:4])
    return graph._replace(links=links, hops=hops, halves=halves)


@expanded
def links_at(graph: Remaining, node: int, way: int) -> Array:
    span = graph.spans[node, way]
    return graph.links[span["first"] : span["first"] + span["count"]]


@subroutine
def remove_link(graph: Remaining, node: int, way: int, neighbour: int) -> None:
    links = links_at(graph, node, way)
    for place in range(len(links)):
        if links[place]["node"] == neighbour:
            links[place] = links[len(links) - 1]
            graph.spans[node, way]["count"] -= 1
            return


@subroutine
def put_link(graph: Remaining, node: int, way: int, neighbour: int, cost: int, arc: int) -> None:
    """Link to a neighbour, unless a link that is no dearer exists."""
    for link in links_at(graph, node, way):
        if link["node"] == neighbour:
            if cost < link["cost"]:
                link["cost"], link["arc"] = cost, arc
            return
    span = graph.spans[node, way]
    if span["count"] == span["room"]:
        moved = graph.used[0]["links"]
        for place in range(span["count"]):
            graph.links[moved + place] = graph.links[span["first"] + place]
        span["first"], span["room"] = moved, 2 * span["room"]
        graph.used[0]["links"] += span["room"]
    link = graph.links[span["first"] + span["count"]]
    link["node"], link["cost"], link["arc"] = neighbour, cost, arc
    span["count"] += 1


@inlined
def has_room_to_contract(graph: Remaining, node: int) -> bool:
    """Whether the arrays hold the worst case: a shortcut from every neighbour to every other."""
    outgoing, incoming = links_at(graph, node, OUT), links_at(graph, node, IN)
    links_needed = 0
    # The moves of a list that doubles add up to less than four times its final length.
    for link in incoming:
        links_needed += 4 * (graph.spans[link["node"], OUT]["count"] + len(outgoing))
    for link in outgoing:
        links_needed += 4 * (graph.spans[link["node"], IN]["count"] + len(incoming))
    used = graph.used[0]
    return bool(
        used["links"] + links_needed <= len(graph.links)
        and used["arcs"] + len(outgoing) * len(incoming) <= len(graph.hops)
    )
