"""The 9th DIMACS Challenge's shortest-path files: a `.gr` of arcs and a `.co` of coordinates."""

from .reader import read, recognises

__all__ = ["read", "recognises"]
