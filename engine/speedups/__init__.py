"""Techniques that prepare an index once, to answer every query faster."""
