"""Ready-made races."""
