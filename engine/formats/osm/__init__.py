"""OpenStreetMap: reading extracts, and downloading them."""

from .reader import read, recognises

__all__ = ["read", "recognises"]
