"""The one search loop, what plugs into it, and the trace that it can leave."""
