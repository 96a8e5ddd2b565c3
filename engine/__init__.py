"""Wayfront's routing engine. What is exported here is public; everything else is private."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .routing.public import Network, Router, alternatives, load
    from .support.errors import WayfrontError
    from .techniques.catalog import algorithms

__all__ = ["Network", "Router", "WayfrontError", "algorithms", "alternatives", "load"]

_HOMES = {
    **dict.fromkeys(["Network", "Router", "alternatives", "load"], ".routing.public"),
    "WayfrontError": ".support.errors",
    "algorithms": ".techniques.catalog",
}


def __getattr__(name: str) -> object:
    """Imported on first use, so that a command is ready for Ctrl-C before the slow imports begin."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
