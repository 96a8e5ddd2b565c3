"""The search loop, what plugs into it, and the searches that need no preparation."""
