"""Bytes as text."""

import json
import re
from pathlib import Path
from typing import Any

from ...support import file_error
from ..sources.choices import spelled
from ..sources.files import read_bytes
from ..sources.reading import Reading

# What Python raises when JSON has another structure than the one expected.
MALFORMED = (TypeError, ValueError, KeyError, IndexError, AttributeError, OverflowError, RecursionError)
_LINE_END = re.compile(r"\r\n|\r|\n")
_WESTERN = "cp1252"
_EASTERN = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030", "koi8_r"]


def read_text(path: Path, reading: Reading) -> str:
    data = read_bytes(path)
    try:
        text = data.decode()
    except UnicodeDecodeError:
        encoding = reading.choice("encoding", _likely_encoding(data))
        if "encoding" in reading.given:
            try:
                return data.decode(encoding)
            except UnicodeError:
                raise reading.ambiguity(path, f"the text is not valid {encoding}.", "encoding") from None
        reading.warn(
            f"{path.name} is not valid UTF-8, and is read as {encoding}. If names look wrong: {spelled('encoding')}."
        )
        text = data.decode(encoding, errors="backslashreplace")
    if "\0" in text:
        raise file_error(
            path, "there are zero bytes here, so this is not a text file.", line_at(text, text.index("\0"))
        )
    return text.removesuffix("\x1a")  # the end-of-file mark of old DOS programs


def split_lines(text: str) -> list[str]:
    return _LINE_END.split(text)


def line_at(text: str, offset: int) -> int:
    return len(split_lines(text[:offset]))


def _likely_encoding(data: bytes) -> str:
    """Accents come singly among plain letters; other scripts come in runs, and can be told apart."""
    lenient = data[: 1 << 22].decode(errors="replace")
    if 2 * lenient.count("\ufffd") < len(lenient) - len(lenient.encode("ascii", "ignore")):
        return "utf-8"  # with a few stray bytes
    runs = re.findall(rb"[\x80-\xff][\x40-\xff]*", data[: 1 << 22])
    sample = b" ".join(runs[:2000])
    if sum(byte > 127 for byte in sample) < 0.62 * (len(sample) - len(runs[:2000])) or len(sample) < 12:
        return _WESTERN
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_EASTERN).best()
    return best.encoding if best else _WESTERN


def read_json(path: Path, reading: Reading) -> Any:
    try:
        return json.loads(read_text(path, reading))
    except json.JSONDecodeError as error:
        raise file_error(path, f"the JSON is damaged or cut short ({error.msg}).", error.lineno) from None
    except (RecursionError, ValueError):
        raise file_error(path, "the JSON is nested too deeply, or holds a number far too long.") from None
