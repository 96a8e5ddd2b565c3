"""Walking through XML. No DTD is fetched, and entities are refused."""

import re
from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat

from ...support import file_error, report
from ..sources.files import read_xml

Attributes = dict[str, str]
_CHUNK = 1 << 20


def root_tag(start: str) -> str:
    """Of a file that starts like this; or "" if it is no XML."""
    at, prolog = 0, re.compile(r"\s*(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>)", re.DOTALL)
    while skipped := prolog.match(start, at):
        at = skipped.end()
    root = re.compile(r"\s*<(?:\w+:)?(\w+)").match(start, at)
    return root[1] if root else ""


def walk_xml(
    path: Path, opened: Callable[[str, Attributes, int], None], closed: Callable[[str, str], None] | None = None
) -> None:
    """`opened` gets each element's tag, attributes and line. `closed` gets its tag, and its text if it is a leaf."""
    parser, data, text = expat.ParserCreate("utf-8", " "), read_xml(path), list[str]()

    def start(tag: str, attributes: Attributes) -> None:
        text.clear()
        opened(tag.rpartition(" ")[2], attributes, parser.CurrentLineNumber)

    def refuse_entity(*details: object) -> None:
        raise file_error(path, "XML entities are not allowed.", parser.CurrentLineNumber)

    parser.buffer_text, parser.StartElementHandler = True, start
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    if closed:
        parser.CharacterDataHandler = text.append
        parser.EndElementHandler = lambda tag: closed(tag.rpartition(" ")[2], "".join(text).strip())
    try:
        for at in range(0, len(data), _CHUNK):
            report(f"Reading {path.name}", at / len(data))
            parser.Parse(data[at : at + _CHUNK], False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})."
        raise file_error(path, cause, error.lineno) from None
