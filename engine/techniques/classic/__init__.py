"""The textbook searches, which know nothing of the map."""
