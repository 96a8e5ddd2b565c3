"""Searches that leave out unimportant nodes far from both ends."""
