"""Paths as people type them."""

import locale
import os
import sys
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


def for_c_library(path: Path) -> str:
    """Return a path for a library, such as osmium, that hands it to the C library in UTF-8.

    On Windows the C library would take those bytes in the system's code page, so it is told to expect UTF-8.
    """
    text = str(path.absolute())
    if sys.platform == "win32" and not text.isascii():
        locale.setlocale(locale.LC_CTYPE, ".UTF8")
    return text
