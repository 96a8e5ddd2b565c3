"""The wayfront command. Qt is imported only once it is known to be usable."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from ..engine.support import WayfrontError, ending_on_interrupt
from .app.preflight import qt_obstacle


@ending_on_interrupt()
def main(arguments: Sequence[str] | None = None) -> int:
    # These take a second to import, in which Ctrl-C may already come.
    from ..engine.cli.arguments import (
        SPEC_HELP,
        Parser,
        add_conditions,
        add_network,
        add_trip,
        choices_in,
        query_options_in,
    )
    from ..engine.jit import helper_processes
    from ..engine.techniques import Spec
    from .model.scenario import MAX_PANES, Scenario

    parser = Parser(prog="wayfront", description="Watch route-planning algorithms race on a road network.")
    add_network(parser, optional=True)
    add_trip(parser, required=False)
    add_conditions(parser)
    parser.add_argument("--algorithms", metavar="SPEC,SPEC", help=f"one to {MAX_PANES} panes, each {SPEC_HELP}")
    parser.add_argument("--save", metavar="PICTURE", type=Path, help="write a .png or .gif, and open no window")
    parser.add_argument("--size", metavar="WxH", default="1600x800", help="the picture's pixels (default: 1600x800)")
    parser.add_argument("--theme", choices=("dark", "light"), default="dark", help="the picture's colours")
    options = parser.parse_args(arguments)
    try:
        specs = [] if options.algorithms is None else [Spec.parse(text) for text in options.algorithms.split(",")]
        modes = query_options_in(options).modes
    except WayfrontError as error:
        parser.exit(2, f"wayfront: {error}\n")
    if len(specs) > MAX_PANES:
        parser.error(f"--algorithms takes at most {MAX_PANES}")
    size = re.fullmatch(r"([0-9]{1,9})[x×]([0-9]{1,9})", options.size)
    if size is None:
        parser.error("--size is written like 1600x800")
    if options.save:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if obstacle := qt_obstacle():
        print(f"wayfront: {obstacle}", file=sys.stderr)
        return 2

    scenario = Scenario.of(
        options.network,
        options.source,
        options.target,
        options.metric,
        specs,
        choices=choices_in(options),
        changes=options.changes,
        travel_times=options.travel_times,
        gtfs=options.gtfs,
        depart=options.depart,
        modes=modes,
    )
    if options.save:
        from .app.application import save

        return save(scenario, options.theme, int(size[1]), int(size[2]), options.save)
    with helper_processes():
        from .app.application import run

        return run(scenario)
