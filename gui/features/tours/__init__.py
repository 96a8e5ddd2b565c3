"""Tours through several stops, and isochrones."""
