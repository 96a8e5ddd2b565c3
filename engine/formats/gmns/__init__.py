"""The General Modeling Network Specification: link.csv and node.csv, with config.csv and geometry.csv."""

from .reader import read, read_folder, recognises

__all__ = ["read", "read_folder", "recognises"]
