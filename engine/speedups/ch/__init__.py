"""Contraction hierarchies (Geisberger, Sanders, Schultes and Delling)."""

from .query import set_up

__all__ = ["set_up"]
