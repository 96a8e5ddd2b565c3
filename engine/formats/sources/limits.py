"""How large a file may be."""

from pathlib import Path

from ...support import file_error

MAX_BYTES = 16 << 30
# Real networks pack to a thirtieth at best, so far more than that is a trap.
_MOST_GROWTH, _ALWAYS_ALLOWED = 200, 64 << 20


def check_growth(path: Path, size: int, packed_size: int) -> None:
    if size > MAX_BYTES:
        raise file_error(path, f"it holds more than the limit of {MAX_BYTES >> 30} GiB.")
    if size > max(_ALWAYS_ALLOWED, _MOST_GROWTH * packed_size):
        raise file_error(path, f"it swells to over {_MOST_GROWTH} times its size, which is past the limit.")
