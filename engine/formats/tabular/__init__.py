"""Tables of links with named columns: CSV and GMNS here, and the attributes of GIS lines and GraphML edges."""

from .reader import read, recognises

__all__ = ["read", "recognises"]
