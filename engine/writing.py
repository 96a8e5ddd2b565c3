"""Writing files whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from .errors import file_error


@contextmanager
def replacing(*paths: Path, durable: bool = True, make_folder: bool = False) -> Iterator[list[IO[bytes]]]:
    """Files to write to, which take the places of `paths` only once all of them are complete.

    A durable file also survives a power cut; the cache does without, since it checks what it reads.
    """
    drafts = [path.parent / f".{secrets.token_hex(8)}.part" for path in paths]
    try:
        for path in filter(Path.is_dir, paths):
            raise file_error(path, "this is a folder, so no file can be written in its place.")
        if make_folder:
            paths[0].parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            files: list[IO[bytes]] = [stack.enter_context(draft.open("xb")) for draft in drafts]
            yield files
            for file in files if durable else []:
                file.flush()
                os.fsync(file.fileno())
        for draft, path in zip(drafts, paths, strict=True):
            draft.replace(path)
    except OSError as error:
        raise file_error(paths[0], f"it cannot be written: {error.strerror or error}.") from None
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()
