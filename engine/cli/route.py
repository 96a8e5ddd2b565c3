"""Find a route, and report what finding it took."""

import argparse
import math
from dataclasses import asdict, replace
from pathlib import Path

from .. import units
from ..catalog import Spec
from ..export.routes import check_suffix, export_route, export_search
from ..network.network import contents_of
from ..network.places import Places
from ..route import Route, route_facts
from ..router import Router, method_of
from ..timing import steady_seconds
from .arguments import SPEC_HELP, add_network, add_overwrite, add_trip, check_outputs, open_network
from .output import print_json, print_table, warn

NO_ROUTE = 1
_NODES_SHOWN = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network(parser)
    add_trip(parser, required=True)
    parser.add_argument("--algorithm", metavar="SPEC", default="dijkstra", help=f"{SPEC_HELP} (default: dijkstra)")
    parser.add_argument("--export", metavar="FILE", type=Path, help="write the route as .geojson, .gpx or .csv")
    parser.add_argument("--export-search", metavar="FILE", type=Path, help="write the search space as .geojson")
    add_overwrite(parser)


def run(options: argparse.Namespace) -> int:
    spec = Spec.parse(options.algorithm)
    check_outputs(options, options.export, options.export_search)
    for path, search in ((options.export, False), (options.export_search, True)):
        if path:
            check_suffix(path, search=search)
    network = open_network(options)
    contents = contents_of(network)
    places = Places(contents)
    ends = places.find(options.source), places.find(options.target)
    source, target = network.ids[list(ends)].tolist()
    metric = options.metric or network.metrics[0]
    router = Router(network, str(spec), metric=metric)
    warn([*network.report.warnings, *router.warnings])
    route = router.route(source, target)
    stats = replace(route.stats, seconds=steady_seconds(router, source, target))
    if options.export and route.found:
        warn(export_route(contents, route, metric, options.export))
    if options.export_search:
        warn(export_search(contents, router.trace(source, target), method_of(router).shortcuts, options.export_search))
    if options.json:
        question = {"algorithm": str(spec), "metric": metric, "from": source, "to": target}
        print_json(question | _as_json(route) | {"stats": asdict(stats)})
        return 0 if route.found else NO_ROUTE

    rows = [
        (label, f"{network.ids[node]}  {places.street_at(node)}")
        for label, node in zip(("From", "To"), ends, strict=True)
    ]
    rows.append(("Algorithm", spec.title))
    if route.found:
        unit = contents.metrics[metric].unit
        rows.append(("Cost", f"{units.number(route.cost)} {unit or ''}".strip() + f" ({metric})"))
        rows += [("Against optimum", units.excess(route.excess))] if not spec.exact else []
        rows += [*route_facts(route), ("Nodes", _abridged(route))]
    else:
        rows.append(("Cost", route.outcome))
    rows += [*stats.facts(), ("Query time", units.run_time(stats.seconds))]
    if preparation := method_of(router).preparation:
        origin = " (when it was built; now read from the cache)" if preparation.cached else ""
        rows += [
            ("Preparation", units.run_time(preparation.seconds) + origin),
            ("Index", units.byte_size(preparation.size)),
        ]
    print_table(rows)
    return 0 if route.found else NO_ROUTE


def _as_json(route: Route) -> dict[str, object]:
    return {
        "found": route.found,
        "outcome": route.outcome,
        "cost": route.cost if route.found else None,
        "excess": route.excess if route.found and math.isfinite(route.excess) else None,
        "length": route.length,
        "travel_time": route.travel_time,
        "links": route.links,
        "nodes": route.nodes,
    }


def _abridged(route: Route) -> str:
    nodes = list(map(str, route.nodes))
    if len(nodes) <= 2 * _NODES_SHOWN + 1:
        return " ".join(nodes)
    return " ".join([*nodes[:_NODES_SHOWN], "...", *nodes[-_NODES_SHOWN:], "(--json lists all)"])
