"""Wayfront's routing engine. What is exported here is public; everything else is private."""

from .alternatives import alternatives
from .catalog import algorithms
from .errors import WayfrontError
from .formats import load
from .network.network import Network
from .router import Router

__all__ = ["Network", "Router", "WayfrontError", "algorithms", "alternatives", "load"]
