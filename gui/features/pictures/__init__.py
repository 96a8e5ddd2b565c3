"""The race as a PNG or a GIF."""
