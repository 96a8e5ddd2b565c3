"""Where the cache is, and who may have written to it.

Wayfront keeps everything in one folder of its own, inside the folder that WAYFRONT_CACHE names. Kernels are machine
code, and they follow an index without checking it, so nothing is read that another user could have changed.
On Windows, access lists say who may write, and they are not examined.
"""

import functools
import logging
import multiprocessing
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

import platformdirs

from .cache_cleaning import ARRAYS, KERNELS, remove_earlier_cache
from .paths import with_home
from .writing import replacing

NAME = "wayfront.cache2"
_ROOT = 0
_log = logging.getLogger("wayfront")


class CacheFolder(NamedTuple):
    path: Path
    owner: int  # a user id
    is_writable: bool

    def open(self, name: str) -> IO[bytes]:
        """Open a file for reading. Raises OSError if it is absent, or if another user could have changed it."""
        self._check(name)
        file = (self.path / name).open("rb")
        if not self.trusts(os.fstat(file.fileno())):  # it may have been swapped since the check
            file.close()
            raise PermissionError(f"Other users can write to {self.path / name}.")
        return file

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        """Write a file that only this user can read, whole or not at all."""
        path = self.path / name
        self.make_folder(Path(name).parent)
        if path.is_symlink():
            path.unlink()  # `replacing` would write to where it leads
        with replacing(path, durable=False) as [file]:
            Path(file.name).chmod(0o600)
            yield file

    def make_folder(self, name: Path) -> None:
        _make_private(self.path / name)
        self._check(name)

    def mark_used(self, name: str) -> None:
        if self.is_writable:
            with suppress(OSError):
                os.utime(self.path / name)

    def _check(self, name: str | Path) -> None:
        for path in (self.path / part for part in (name, *Path(name).parents)):
            if not self.trusts(path.lstat()):
                raise PermissionError(f"{path} is a link, or other users can write to it.")

    def trusts(self, status: os.stat_result) -> bool:
        is_plain = stat.S_ISDIR(status.st_mode) or stat.S_ISREG(status.st_mode)
        return is_plain and status.st_uid in (self.owner, _ROOT) and not _others_can_write(status)


def location() -> Path | None:
    """Return the folder that the user chose for the cache, or else the usual one."""
    chosen = os.environ.get("WAYFRONT_CACHE")
    try:
        return with_home(chosen).absolute() if chosen else _usual_location()
    except OSError:  # the working folder is gone
        return None


def cache_folders() -> tuple[CacheFolder, ...]:
    """Return the folders to read from. The user's usual cache stands behind one that is read-only or unsafe."""
    return _cache_folders(location(), _usual_location())


def writable_folder() -> CacheFolder | None:
    return next((folder for folder in cache_folders() if folder.is_writable), None)


@functools.cache
def _cache_folders(chosen: Path | None, usual: Path | None) -> tuple[CacheFolder, ...]:
    if chosen is None:
        return ()
    own_instead = functools.partial(_cache_folders, None if chosen == usual else usual, usual)
    with suppress(OSError):
        if chosen == usual and not chosen.is_symlink():
            _close_to_others(chosen)
    try:
        _make_private(chosen)
        parent = chosen.resolve()
        path = parent / NAME
        if not os.path.lexists(path) and parent.stat().st_uid == _user() and parent.stat().st_mode & stat.S_IWUSR:
            remove_earlier_cache(parent)
        if _is_open_to_others(parent) and not parent.stat().st_mode & stat.S_ISVTX:
            _warn_of(parent, chosen)
            return own_instead()
        _make_private(path)
        folder = CacheFolder(path, path.lstat().st_uid, _is_writable(path))
        if unsafe := _unsafe_part(folder):
            _warn_of(unsafe, chosen)
            return own_instead()
    except OSError:
        return own_instead() if os.path.isdir(chosen) else ()  # noqa: PTH112 (pathlib's may raise)
    if not folder.is_writable:
        return folder, *own_instead()
    with suppress(OSError):
        _close_to_others(path / ARRAYS)  # which holds the user's networks
    return (folder,)


def _usual_location() -> Path | None:
    try:
        path = platformdirs.user_cache_path("wayfront", False)
    except (RuntimeError, OSError):  # the user has no home
        return None
    return path if path.is_absolute() else None


def _unsafe_part(folder: CacheFolder) -> Path | None:
    """Return a folder through which another user could put files into the cache, if there is one."""
    path = folder.path
    if folder.owner not in (_user(), _ROOT):
        # A teacher's cache must be read-only, and must lie where no stranger could have put it.
        if path.lstat().st_mode & stat.S_IWUSR:
            return path
        for inner, outer in zip((path, *path.parents), path.parents, strict=False):
            is_pinned = outer.stat().st_mode & stat.S_ISVTX and inner.stat().st_uid in (_user(), _ROOT)
            if _is_open_to_others(outer) and not is_pinned:
                return outer
    for part in (path, path / ARRAYS, path / KERNELS, *(path / KERNELS).glob("*")):
        with suppress(FileNotFoundError):
            status = part.lstat()
            if (part.parent != path / KERNELS or stat.S_ISDIR(status.st_mode)) and not folder.trusts(status):
                return part
    return None


def _warn_of(unsafe: Path, chosen: Path) -> None:
    if multiprocessing.parent_process() is None:  # a helper would only repeat it
        _log.warning(
            "The cache in %s is not used, because other users could change %s. Make that private, or read-only for "
            "everyone, or set WAYFRONT_CACHE to another folder.",
            chosen,
            unsafe,
        )


def _make_private(folder: Path) -> None:
    """Make a folder, and any missing parents, for this user alone. A folder that exists is left as it is."""
    if not os.path.lexists(folder) and folder != folder.parent:
        _make_private(folder.parent)
        # On Windows a user's home is private already, and 0o700 from an elevated shell would lock the user out.
        inherits = sys.platform == "win32" and folder.is_relative_to(with_home("~"))
        with suppress(FileExistsError):
            folder.mkdir(0o777 if inherits else 0o700)
            folder.chmod(0o700)  # whatever the umask


def _close_to_others(folder: Path) -> None:
    """Make a folder of Wayfront's private, unless its owner has made it read-only in order to share it."""
    status = folder.lstat()
    if status.st_uid == _user() and status.st_mode & stat.S_IWUSR and status.st_mode & 0o077:
        folder.chmod(0o700)


def _is_writable(folder: Path) -> bool:
    if sys.platform == "win32":  # where os.access does not read access lists
        try:
            (folder / "writable").write_bytes(b"")
        except OSError:
            return False
        return True
    status = folder.lstat()
    return status.st_uid == _user() and bool(status.st_mode & stat.S_IWUSR) and os.access(folder, os.W_OK)


def _others_can_write(status: os.stat_result) -> bool:
    return sys.platform != "win32" and bool(status.st_mode & (stat.S_IWGRP | stat.S_IWOTH))


def _is_open_to_others(folder: Path) -> bool:
    """Many systems give each user a group of their own, and let that group write to the user's new folders."""
    status = folder.stat()
    if sys.platform != "win32" and status.st_mode & 0o022 == stat.S_IWGRP and status.st_uid != _ROOT:
        import grp

        with suppress(KeyError):
            group, owner = grp.getgrgid(status.st_gid), folder.owner()
            return {group.gr_name, *group.gr_mem} != {owner}
    return _others_can_write(status)


def _user() -> int:
    if sys.platform == "win32":
        return _ROOT  # which `stat` gives as the owner of every file there
    return os.geteuid()
