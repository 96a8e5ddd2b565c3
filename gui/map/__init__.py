"""The map panes, and the layers they draw."""
