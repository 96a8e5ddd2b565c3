"""Jams, closures and the time of day."""
