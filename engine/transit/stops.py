"""Adding the stops of timetables to a street network, with the walks to them and the hops between them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..formats.gtfs.feed import ANY, FORBIDDEN, Feed
from ..network.components import connected_components
from ..network.geometry import LON_LAT, Projection, great_circle, to_lon_lat
from ..network.lines import Lines
from ..network.tables import PATH, WALK, Bends, Streets, Tables
from ..support import WayfrontError, counted
from ..support.arrays import Array, NodeArray
from .other_modes import SECONDS_PER_METRE, NewArcs, appended

FARTHEST_LINK = 500  # metres
_DETOUR_FOR_MAIN_COMPONENT = 50  # metres, besides twice the way to a stray piece of path


class LinkedFeed(NamedTuple):
    """Where a feed is in the network."""

    feed: Feed
    nodes: Array  # by stop: its position, or -1 if no vehicle calls there
    hops: Array  # by call: the arc to the trip's next stop


def with_stops(tables: Tables, feeds: list[Feed]) -> tuple[Tables, list[LinkedFeed]]:
    if tables.crs is None or tables.x is None or tables.y is None:
        raise WayfrontError(
            "a timetable needs streets with latitude and longitude. For projected ones, pass crs (--crs)."
        )
    bends = tables.bends and Bends(tables.bends.first, *to_lon_lat(tables.bends.x, tables.bends.y, tables.crs))
    lon, lat = to_lon_lat(tables.x, tables.y, tables.crs)
    streets = tables.streets or Streets([""], np.zeros(len(tables.tails), np.int32))
    tables = replace(tables, x=lon, y=lat, crs=LON_LAT, bends=bends, streets=streets)
    walkable, linked = _WalkableNodes(tables), []
    for feed in feeds:
        used, names = np.unique(feed.calls.stops), feed.stops.names
        nodes = np.full(len(names), -1)
        nodes[used] = len(tables.ids) + np.arange(len(used))
        tables = _with_nodes(tables, feed, used)
        tables, name_numbers = _with_names(tables, [names[stop] for stop in used.tolist()])
        nearest, near = walkable.nearest(feed.stops.lon[used], feed.stops.lat[used])
        if not near.any():
            raise WayfrontError(f"no stop of {feed.name} is within {FARTHEST_LINK} m of a walkable street here.")
        ends = np.stack([nodes[used][near], nearest[near]])
        tables = _with_arcs(tables, ends.ravel(), ends[::-1].ravel(), streets=np.tile(name_numbers[near], 2))
        tables = _with_passages(tables, feed, nodes)
        tables, hops = _with_hops(tables, feed, nodes)
        linked.append(LinkedFeed(feed, nodes, hops))
        tables.notes += feed.notes
        tables.warnings += feed.warnings
        if not near.all():
            tables.warnings.append(
                f"{feed.name}: {counted(int(np.count_nonzero(~near)), 'stop')} over {FARTHEST_LINK} m from any "
                "walkable street. One can ride through those and change there, but not walk to them."
            )
    return tables, linked


class _WalkableNodes:
    """The nodes that can be walked to."""

    def __init__(self, tables: Tables) -> None:
        from scipy.spatial import KDTree

        assert tables.x is not None and tables.y is not None
        tails, heads = tables.tails[tables.modes == WALK], tables.heads[tables.modes == WALK]
        nodes = np.union1d(tails, heads)
        nodes = nodes if tables.zones is None else nodes[~tables.zones[nodes]]
        if not len(nodes):
            raise WayfrontError("a timetable needs streets to walk on, and there are none.")
        components = connected_components(tails, heads, len(tables.ids), strong=True)[nodes]
        self._projection = Projection.around(tables.x, tables.y)
        points = np.stack(self._projection.to_plane(tables.x, tables.y), axis=1)
        self._searches = [(each, KDTree(points[each])) for each in (nodes, nodes[components == components.min()])]

    def nearest(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """The node for each point, and whether it is near enough."""
        points = np.stack(self._projection.to_plane(lon, lat), axis=1)
        (gap, place), (main_gap, main_place) = (tree.query(points) for _, tree in self._searches)
        to_main = main_gap <= np.minimum(2 * gap + _DETOUR_FOR_MAIN_COMPONENT, FARTHEST_LINK)
        return np.where(to_main, self._searches[1][0][main_place], self._searches[0][0][place]), gap <= FARTHEST_LINK


def _with_nodes(tables: Tables, feed: Feed, stops: Array) -> Tables:
    """Where ids are numbers they stay so, and the stops count down from -1."""
    assert tables.x is not None and tables.y is not None
    if tables.ids.dtype == object:
        taken, prefix = set(tables.ids.tolist()), "stop:"
        while not taken.isdisjoint(names := [prefix + feed.stops.ids[stop] for stop in stops.tolist()]):
            prefix += ":"
        ids = np.array(names, object)
    else:
        ids = min(int(tables.ids.min()), 0) - 1 - np.arange(len(stops))
    return replace(
        tables,
        ids=np.concatenate([tables.ids, ids]),
        x=np.concatenate([tables.x, feed.stops.lon[stops]]),
        y=np.concatenate([tables.y, feed.stops.lat[stops]]),
        zones=None if tables.zones is None else np.concatenate([tables.zones, np.zeros(len(stops), np.bool_)]),
    )


def _with_names(tables: Tables, names: list[str]) -> tuple[Tables, Array]:
    """A stop's name is that of the walk to it, so it is found and shown like a street's."""
    assert tables.streets
    numbers = {name: number for number, name in enumerate(tables.streets.names)}
    own = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int32)
    return replace(tables, streets=Streets(list(numbers), tables.streets.of_arc)), own


def _with_arcs(
    tables: Tables,
    tails: NodeArray,
    heads: NodeArray,
    *,
    modes: Array | int = WALK,
    seconds: Array | None = None,
    streets: Array | int = 0,
) -> Tables:
    """Straight ones. Without `seconds`, they take as long as walking."""
    assert tables.x is not None and tables.y is not None
    metres = great_circle(tables.x[tails], tables.y[tails], tables.x[heads], tables.y[heads])
    walking, count = metres * SECONDS_PER_METRE[WALK], len(tails)
    seconds = walking if seconds is None else seconds
    modes, classes, streets = (np.broadcast_to(values, count) for values in (modes, PATH, streets))
    return appended(tables, NewArcs(tails, heads, modes, seconds, metres, classes, streets, Lines.empty(count)))


def _with_passages(tables: Tables, feed: Feed, nodes: Array) -> Tables:
    """A transfer between two stops is a walk between them, whether or not the streets have one."""
    times: dict[tuple[int, int], int] = {}
    for rule in feed.transfers:
        ends = rule.from_stop, rule.to_stop
        if ANY not in ends and ends[0] != ends[1] and nodes[list(ends)].min() >= 0 and rule.seconds < FORBIDDEN:
            times[ends] = min(times.get(ends, FORBIDDEN), rule.seconds)
    tails, heads = nodes[np.array(list(times), np.int64).reshape(-1, 2).T]
    assert tables.x is not None and tables.y is not None
    walking = great_circle(tables.x[tails], tables.y[tails], tables.x[heads], tables.y[heads]) * SECONDS_PER_METRE[WALK]
    # The feed knows best how long it takes. A wait beyond the walk is for its rules to impose.
    stated = np.array(list(times.values()), np.float64)
    return _with_arcs(tables, tails, heads, seconds=np.where(stated > 0, np.minimum(stated, walking), walking))


def _with_hops(tables: Tables, feed: Feed, nodes: Array) -> tuple[Tables, Array]:
    calls = feed.calls
    trips = np.repeat(np.arange(len(feed.trip_lines)), np.diff(calls.first))
    leaving = np.flatnonzero(trips[:-1] == trips[1:])
    modes = np.array(feed.line_modes)[feed.trip_lines[trips[leaving]]]
    keys = (calls.stops[leaving] * len(nodes) + calls.stops[leaving + 1]) * 8 + modes
    _, example, hop = np.unique(keys, return_index=True, return_inverse=True)
    quickest = np.full(len(example), np.inf)
    np.minimum.at(quickest, hop, (calls.arrivals[leaving + 1] - calls.departures[leaving]).astype(np.float64))
    hops = np.full(len(trips), -1)
    hops[leaving] = len(tables.tails) + hop
    tails, heads = nodes[calls.stops[leaving[example]]], nodes[calls.stops[leaving[example] + 1]]
    return _with_arcs(tables, tails, heads, modes=modes[example], seconds=quickest), hops
