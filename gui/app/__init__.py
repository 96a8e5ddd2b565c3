"""Start-up, and the window that puts the features together."""
