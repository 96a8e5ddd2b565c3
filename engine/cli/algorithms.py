"""List the algorithms and their options."""

import argparse
import textwrap
from dataclasses import asdict

from ..techniques.catalog import algorithms
from .output import print_json, say

_FIELDS = ("name", "title", "exact", "needs", "max_nodes", "time_dependent", "multimodal", "explanation", "paper")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none of its own."""


def run(options: argparse.Namespace) -> int:
    if options.json:
        print_json(
            [
                {field: getattr(entry, field) for field in _FIELDS} | {"options": list(map(asdict, entry.options))}
                for entry in algorithms()
            ]
        )
        return 0
    for entry in algorithms():
        needs = f"; needs {', '.join(entry.needs)}" if entry.needs else ""
        needs += f"; up to {entry.max_nodes:,} nodes" if entry.max_nodes else ""
        needs += "; takes --depart" if entry.time_dependent else ""
        needs += " and --modes" if entry.multimodal else ""
        say(f"{entry.name}: {entry.title} ({'exact' if entry.exact else 'inexact'}{needs})")
        for paragraph in (entry.explanation, *(option.describe() for option in entry.options)):
            for line in textwrap.wrap(paragraph, 96):
                say(f"    {line}")
        say()
    return 0
