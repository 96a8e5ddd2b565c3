"""Paths as people type them."""

import os
from contextlib import suppress
from pathlib import Path


def with_home(path: str | os.PathLike[str]) -> Path:
    """Expand `~` and `~user`. A name such as `~draft.csv`, which is no user's folder, stays as it is."""
    first = next(iter(Path(path).parts), "")
    with suppress(RuntimeError, OSError):  # there is no such user, or no home
        # Windows makes up a folder for any name that follows the tilde.
        if first == "~" or (first.startswith("~") and not Path(first).exists() and Path(first).expanduser().is_dir()):
            return Path(path).expanduser()
    return Path(path)
