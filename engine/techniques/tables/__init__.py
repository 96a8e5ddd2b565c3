"""Techniques that look costs up, or prepare for all pairs."""
