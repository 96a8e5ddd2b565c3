"""Wayfront's routing engine. What is exported here is public; everything else is private."""

from .api.alternatives import alternatives
from .api.loading import load
from .api.network import Network
from .api.router import Router
from .catalog import algorithms
from .errors import WayfrontError

__all__ = ["Network", "Router", "WayfrontError", "algorithms", "alternatives", "load"]
