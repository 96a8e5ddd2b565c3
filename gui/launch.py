"""The wayfront command. Qt is imported only once it is known to be usable."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from ..engine.errors import WayfrontError
from ..engine.processes import ending_on_interrupt
from .preflight import qt_obstacle


@ending_on_interrupt()
def main(arguments: Sequence[str] | None = None) -> int:
    # These take a second to import, in which Ctrl-C may already come.
    from ..engine.cli.arguments import SPEC_HELP, Parser, add_conditions, add_network, add_trip, choices_in, terms_in
    from ..engine.compiling.helpers import helper_processes
    from ..engine.specs import Spec
    from .state.request import MAX_PANES, Request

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
        terms = terms_in(options)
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

    request = Request(
        options.network,
        options.source,
        options.target,
        options.metric,
        tuple(specs),
        choices_in(options),
        changes=options.changes,
        travel_times=options.travel_times,
        gtfs=tuple(options.gtfs),
        depart=options.depart,
        modes=terms.modes,
    )
    if options.save:
        from .application import save

        return save(request, options.theme, int(size[1]), int(size[2]), options.save)
    with helper_processes():
        from .application import run

        return run(request)
