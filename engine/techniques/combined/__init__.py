"""Hierarchy and goal direction together."""
