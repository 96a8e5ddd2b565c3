"""Wayfront's window."""
