"""Writing files whole or not at all, and leaving no temporary ones behind."""

import os
import secrets
import shutil
import stat
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

from .errors import WayfrontError, file_error

# Windows cannot rename a file that is open, as a virus scanner or another instance may have it for a moment.
_PAUSES = (0.02, 0.1, 0.3) if os.name == "nt" else ()
_changing = threading.RLock()  # held while temporary files appear, or take their places
_unfinished: list[Callable[[], object]] = []


@contextmanager
def replacing(*paths: Path, durable: bool = True, make_folder: bool = False) -> Iterator[list[IO[bytes]]]:
    """Files to write to, which take the places of `paths` only once all of them are complete.

    A durable file also survives a power cut; the cache does without, since it checks what it reads.
    """
    with unwritable(paths[0]):
        targets = list(map(target_of, paths))
        drafts = [_hidden_in(target.parent) for target in targets]
        if make_folder:
            paths[0].parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            files: list[IO[bytes]] = []
            with _changing:
                for draft, target in zip(drafts, targets, strict=True):
                    files.append(draft.open("xb"))
                    stack.enter_context(_discarding(partial(_discard, files[-1], draft)))
                    _keep_private(target, draft)
            yield files
            for file in files:
                if durable:
                    make_durable(file)
                file.close()
            with _changing:
                _put_in_place(drafts, targets)


@contextmanager
def continuing(path: Path, is_worth_keeping: Callable[[], bool]) -> Iterator[IO[bytes]]:
    """Like `replacing`, but the draft may outlast a stop or a failure. It opens at its start, with all that it held."""

    def leave() -> None:
        if is_worth_keeping():
            _close(file)
        elif not is_in_place:
            _discard(file, draft)

    with unwritable(path), ExitStack() as stack:
        target, is_in_place = target_of(path), False
        draft = draft_of(path)
        with _changing:
            draft.touch()
            file = draft.open("r+b")
            if not _lock(file):
                file.close()
                raise file_error(path, "another run is writing this.")
            stack.enter_context(_discarding(leave))
            _keep_private(target, draft)
            with suppress(OSError):  # to be opened again, also if it is to replace a file that is read-only
                draft.chmod(draft.stat().st_mode | stat.S_IWUSR)
        yield file
        _keep_private(target, draft)
        make_durable(file)
        file.close()
        with _changing:
            _rename(draft, target)
            is_in_place = True


def _hidden_in(folder: Path) -> Path:
    """Return a new name for a temporary file or folder."""
    return folder / f".{secrets.token_hex(8)}.part"


def draft_of(path: Path) -> Path:
    """Return the file in which `continuing` keeps what has been written so far."""
    return Path(f"{target_of(path)}.unfinished")


def make_durable(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with ExitStack() as stack:
        try:
            with _changing:
                folder = Path(tempfile.mkdtemp(prefix="wayfront"))
                stack.enter_context(_discarding(partial(shutil.rmtree, folder, ignore_errors=True)))
        except OSError as error:
            raise WayfrontError(f"No temporary folder can be made: {error.strerror or error}.") from None
        yield folder


@contextmanager
def hidden_folder(parent: Path) -> Iterator[Path]:
    """Yield a new folder inside another, and remove it afterwards."""
    folder = _hidden_in(parent)
    with _discarding(partial(shutil.rmtree, folder, ignore_errors=True)):
        with _changing:
            folder.mkdir()
        yield folder


@contextmanager
def abandoning() -> Iterator[None]:
    """Remove all that any thread has half written, and hold off further writing. For a process about to end."""
    with _changing:
        for discard in list(_unfinished):
            discard()
        yield


@contextmanager
def _discarding(discard: Callable[[], object]) -> Iterator[None]:
    _unfinished.append(discard)
    try:
        yield
    finally:
        discard()
        _unfinished.remove(discard)


@contextmanager
def unwritable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise file_error(path, f"it cannot be written: {error.strerror or error}.") from None


def _keep_private(target: Path, draft: Path) -> None:
    if os.name == "posix":
        with suppress(OSError):
            shutil.copymode(target, draft)


def _lock(file: IO[bytes]) -> bool:
    """False if another has it. The lock ends with the file or its process; a file system without locks goes without."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError | PermissionError)
    return True


def _close(file: IO[bytes]) -> None:
    with suppress(OSError, RuntimeError):  # the latter if a signal came in the middle of a write
        file.close()


def _discard(file: IO[bytes], draft: Path) -> None:
    _close(file)
    with suppress(OSError):
        draft.unlink()


def target_of(path: Path) -> Path:
    """Return the file that writing to this path replaces. For a link that is where it leads, so that it stays one."""
    if path.is_dir():
        raise file_error(path, "this is a folder, so no file can be written in its place.")
    if path.exists() and not path.is_file():
        raise file_error(path, "this is not an ordinary file, so it cannot be replaced.")
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def _put_in_place(drafts: Sequence[Path], targets: Sequence[Path]) -> None:
    """Several files cannot change at once. The first is absent meanwhile, so that no mix of old and new loads."""
    existing = filter(Path.exists, targets) if len(targets) > 1 else ()
    aside = [(target, target.with_name(f"{target.name}.{secrets.token_hex(3)}.old")) for target in existing]
    done = []
    try:
        for source, destination in [*aside, *zip(reversed(drafts), reversed(targets), strict=True)]:
            _rename(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            _rename(destination, source)
        raise
    for _, old in aside:
        with suppress(OSError):
            old.unlink()


def _rename(source: Path, destination: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(destination)
            return
        time.sleep(pause)
    source.replace(destination)
