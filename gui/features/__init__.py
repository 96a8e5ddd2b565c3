"""What the user can do, one subject a folder. Each reads the model, and asks it for changes."""
