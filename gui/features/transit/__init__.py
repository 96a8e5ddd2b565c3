"""Timetables, mode rules and itineraries."""
