"""Routing in a changing world: jams, times of day, timetables and mode rules."""
