"""What every reader is given: files, archives, the user's choices, and a cache of what was parsed."""
