"""CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import IO

from ..arrays import Array
from ..formats.table import is_number
from ..formats.tabular.gmns import as_spreadsheet_text
from ..workers import report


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
