"""GMNS, and any other CSV or TSV table of links."""

from .reader import read, recognises

__all__ = ["read", "recognises"]
