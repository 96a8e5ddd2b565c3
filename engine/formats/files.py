"""Reading files that may be compressed, in whatever encoding they were saved, and finding their companions."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO, cast

from ..errors import file_error
from ..workers import report

MAX_BYTES = 8 << 30
_CHUNK = 1 << 20
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_note_read: ContextVar[Callable[[Path], None] | None] = ContextVar("note_read", default=None)


@contextmanager
def recording_reads(note: Callable[[Path], None]) -> Iterator[None]:
    token = _note_read.set(note)
    try:
        yield
    finally:
        _note_read.reset(token)


def about_to_read(path: Path) -> None:
    """Tell the parsed copy what it depends on. Whatever hands a file to a library calls this first."""
    if note := _note_read.get():
        note(path)


def plain_name(path: Path) -> str:
    """The file's name without a compression suffix."""
    return path.stem if path.suffix.lower() in _PACKED_SUFFIXES else path.name


def find_beside(path: Path, *names: str) -> Path | None:
    """The first of these files in the same folder, in any case, plain or else compressed."""
    try:
        siblings = sorted(sibling for sibling in path.parent.iterdir() if sibling.is_file())
    except OSError:
        return None
    for name in names:
        for sibling in siblings:
            if plain_name(sibling).lower() == name.lower():
                return sibling
    return None


@contextmanager
def _opened(path: Path) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """The file's contents, unpacked according to its first bytes, and the file itself."""
    about_to_read(path)
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            magic = file.peek(6)
            stream: object = file
            if magic.startswith(b"\x1f\x8b"):
                stream = stack.enter_context(gzip.open(file))
            elif magic.startswith(b"BZh"):
                stream = stack.enter_context(bz2.open(file))
            elif magic.startswith(b"\xfd7zXZ"):
                stream = stack.enter_context(lzma.open(file))
            elif magic.startswith(b"PK\x03\x04"):
                stream = stack.enter_context(_only_member(path, stack.enter_context(zipfile.ZipFile(file))))
            yield cast(IO[bytes], stream), file
    except (OSError, EOFError, lzma.LZMAError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or f"the archive is damaged or cut short ({error})"
        raise file_error(path, f"{cause}.") from None


def _only_member(path: Path, archive: zipfile.ZipFile) -> IO[bytes]:
    members = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
    if len(members) != 1:
        raise file_error(path, f"the archive holds {len(members)} files. Unpack it, and open the network inside.")
    return archive.open(members[0])


def read_start(path: Path) -> str:
    """Enough of a file to recognise its format by."""
    with _opened(path) as (stream, _):
        start = stream.read(1 << 16)
    return start.decode(_marked_encoding(start) or "utf-8", errors="replace")


def read_bytes(path: Path) -> bytes:
    """The whole file, as UTF-8 if it marks another Unicode encoding, and without a byte-order mark."""
    whole = io.BytesIO()
    with _opened(path) as (stream, file):
        size = max(path.stat().st_size, 1)
        while chunk := stream.read(_CHUNK):
            report(f"Reading {path.name}", file.tell() / size)
            whole.write(chunk)
            if whole.tell() > MAX_BYTES:
                raise file_error(path, f"it holds more than the limit of {MAX_BYTES >> 30} GiB.")
    data = whole.getvalue()
    if encoding := _marked_encoding(data):
        try:
            return data.decode(encoding).encode()
        except UnicodeDecodeError as error:
            raise file_error(path, f"byte {error.start} is not valid {encoding}, which the file starts as.") from None
    return data


def _marked_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    # Without a mark, UTF-16 still shows in the zero half of each ASCII character.
    if len(data) >= 4 and data[1] == data[3] == 0 and data[0] and data[2]:
        return "utf-16-le"
    if len(data) >= 4 and data[0] == data[2] == 0 and data[1] and data[3]:
        return "utf-16-be"
    return None
