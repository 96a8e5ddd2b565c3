"""Delimited text as people save it."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from ...support import file_error, report
from ..sources.reading import Reading
from ..text.decoding import read_text, split_lines
from .table import Table, column_key, is_number

_DELIMITERS = (";", "\t", "|", ",", " ")  # where several fit, the earlier is less likely to be there by chance
_HEADER_WITHIN = 60  # lines of titles, comments and blanks that may stand above the header
_COMMENTS = ("#", "%", "~")
_WEIGHT = re.compile(r"'weight': ([^,}]+)")

csv.field_size_limit(max(csv.field_size_limit(), 1 << 26))  # a road's shape can be a long cell


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # NetworkX ends a line of an edge list with the edge's attributes.
        ends, _, attributes = line.strip().partition("{")
        return (ends + "".join(_WEIGHT.findall(attributes)[-1:]) if attributes.endswith("}") else line).split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return []


def find_header(text: str, is_header: Callable[[list[str]], bool]) -> tuple[int, str, list[str]] | None:
    """The line number, delimiter and cells of the first line whose column keys `is_header` accepts."""
    for number, line in enumerate(split_lines(text[: 1 << 16])[:_HEADER_WITHIN], 1):
        for delimiter in sorted(_DELIMITERS, key=lambda each: (each == " ", -line.count(each))):
            cells = _cells(line, delimiter)
            may_be = cells and not line.startswith("# ") and not any(map(is_number, cells[:3]))
            if may_be and is_header(list(map(column_key, cells))):
                return number, delimiter, cells
    return None


def find_layout(text: str) -> tuple[int, str, list[str]] | None:
    """Like `find_header`, for columns of unknown names. If the first row holds numbers, it is data."""
    lines = split_lines(text[: 1 << 16])[: 2 * _HEADER_WITHIN]
    numbered = [(at, line) for at, line in enumerate(lines, 1) if line.strip() and not line.startswith(_COMMENTS)]
    for delimiter in _DELIMITERS:
        rows = [(at, _cells(line, delimiter)) for at, line in numbered]
        width, count = Counter(len(cells) for _, cells in reversed(rows)).most_common(1)[0] if rows else (0, 0)
        if width >= 2 and 2 * count >= len(rows):
            full = [(at, cells) for at, cells in rows if len(cells) == width and sum(map(bool, cells)) >= 2]
            if not full:
                continue
            at, cells = full[0]
            # A header has no numbers, and stands over a column that has.
            if any(map(is_number, cells)) or not any(is_number(cell) for _, row in full for cell in row):
                if len(full) < 3 and not any(map(is_number, cells)):
                    continue  # as likely a sentence with a comma in it
                # Rows above that are too short are damaged data if they begin with a number, and else titles.
                at = next((early for early, row in rows if row and is_number(row[0]) and early < at), at)
                return at - 1, delimiter, [f"column_{place + 1}" for place in range(width)]
            return at, delimiter, cells
    return None


def read_table(
    path: Path, reading: Reading, is_header: Callable[[list[str]], bool], *, may_be_empty: bool = False
) -> Table:
    text = read_text(path, reading)
    layout = find_header(text, is_header) or find_layout(text)
    if layout is None:
        raise file_error(path, "this is not a table: its lines do not divide into columns.")
    header_line, delimiter, header = layout
    lines: list[int] = []
    columns: list[list[str]] = [[] for _ in header]
    for line, row in _rows(path, text, header_line, delimiter):
        if not "".join(row).strip() or (row[0].startswith("#") and (len(row) != len(header) or delimiter == " ")):
            continue
        if len(row) < len(header) or "".join(row[len(header) :]).strip():
            raise file_error(path, f"the row has {len(row)} cells, but the table has {len(header)} columns.", line)
        lines.append(line)
        for column, cell in zip(columns, row, strict=False):
            column.append(cell.strip())
    if not lines and not may_be_empty:
        raise file_error(path, "the table has no rows.")
    table = Table(
        path, reading, zip(header, columns, strict=True), lines, usual_mark="comma" if delimiter == ";" else "point"
    )
    # Files that were joined end to end, or printed in pages, repeat their header.
    if header[0] in columns[0] and all(
        column[columns[0].index(header[0])] == name for column, name in zip(columns, header, strict=True)
    ):
        raise table.error(columns[0].index(header[0]), "the header is repeated here; remove this line.")
    return table


def _rows(path: Path, text: str, skipped: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    stream = io.StringIO(text, newline="")
    for _ in range(skipped):
        stream.readline()
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True) if delimiter != " " else None
    line = skipped + 1
    try:
        for count, row in zip(itertools.count(), reader or (_cells(each, " ") for each in stream)):
            if count % 8192 == 0:
                report(f"Reading {path.name}", stream.tell() / len(text))
            yield line, row
            line = skipped + reader.line_num + 1 if reader else line + 1
    except csv.Error as error:
        raise file_error(path, f"a quoted cell is not closed properly ({error}).", line) from None
