"""Wayfront's routing engine. What is exported here is public; everything else is private."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api.alternatives import alternatives
    from .api.loading import load
    from .api.network import Network
    from .api.router import Router
    from .catalog import algorithms
    from .errors import WayfrontError

__all__ = ["Network", "Router", "WayfrontError", "algorithms", "alternatives", "load"]

_HOMES = {
    "Network": ".api.network",
    "Router": ".api.router",
    "WayfrontError": ".errors",
    "algorithms": ".catalog",
    "alternatives": ".api.alternatives",
    "load": ".api.loading",
}


def __getattr__(name: str) -> object:
    """Imported on first use, so that a command is ready for Ctrl-C before the slow imports begin."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
