"""Searches that are steered towards the target."""
