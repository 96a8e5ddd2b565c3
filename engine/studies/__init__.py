"""Many queries at once: comparisons, files of trips, and tours."""
