"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import IO

from ...support import report
from ...support.arrays import Array
from .numbers import is_number

CSV = (".csv", ".txt", "")  # the suffixes of files that are written as CSV
_ESCAPED = re.compile(r"'[-=+@\t\r]")


def write_csv(
    file: IO[bytes], header: Sequence[str], rows: Iterable[Iterable[object]], count: int = 0, *, quietly: bool = False
) -> None:
    text = io.TextIOWrapper(file, "utf-8", newline="")
    try:
        writer = csv.writer(text)
        writer.writerow(header)
        for done, row in enumerate(rows):
            if done % 8192 == 0 and not quietly:
                report("Writing", done / count if count else None)
            writer.writerow(row)
    finally:
        text.detach()


def id_cells(ids: Array) -> list[object]:
    return list(map(as_spreadsheet_text, ids)) if ids.dtype == object else list(ids.tolist())


def as_cell_text(text: str) -> str:
    """A cell of someone's file, to be written out again: numbers as they are, and the rest as text."""
    return text if text[:1] not in "-=+@\t\r" or not text or is_number(text) else "'" + text


def from_cell_text(cell: str) -> str:
    """Take off the apostrophe that `as_cell_text` puts on."""
    return cell[1:] if _ESCAPED.match(cell) else cell


def as_spreadsheet_text(text: str) -> str:
    """With apostrophes that keep a spreadsheet from running the text, and a reader from trimming it."""
    if re.fullmatch(r"-[0-9]+", text):
        return text
    closed = text + "'" if text[-1:].isspace() or text.endswith("'") else text
    return "'" + closed if re.match(r"[-=+@'\s]", text) else closed


def from_spreadsheet_text(cell: str) -> str:
    return cell.removeprefix("'").removesuffix("'")
