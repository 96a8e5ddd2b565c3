"""Setting up a race, playing it, and reading its results."""
