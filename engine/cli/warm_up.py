"""Compile every algorithm now, so that nobody waits for that later."""

import argparse
import os
import time
from importlib import metadata

from ..jit import helper_processes, version_folder
from ..studies.warm_up import rehearsals
from ..support import Job, file_error, in_parallel, report, run_time
from .output import print_json, say

_THREADS = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none of its own."""


def run(options: argparse.Namespace) -> int:
    started, folder = time.perf_counter(), version_folder()
    if not os.access(folder, os.W_OK):
        raise file_error(folder, "it cannot be written. Set WAYFRONT_CACHE to a folder that can.")
    # The window says what it needs in pyproject.toml, since the engine knows no window.
    added = [each.load() for each in metadata.entry_points(group="wayfront.warm_up")]
    work = [*added, *rehearsals()]
    waiting = iter(enumerate(work))

    def rehearse() -> None:
        for done, rehearsal in waiting:
            report("Compiling", done / len(work))
            Job().run(rehearsal)  # which keeps its own progress to itself

    with helper_processes():
        in_parallel([rehearse] * _THREADS)
    seconds = time.perf_counter() - started
    if options.json:
        print_json({"folder": str(folder), "seconds": seconds})
    else:
        say(f"Ready after {run_time(seconds)}. The compiled code is in {folder}.")
    return 0
