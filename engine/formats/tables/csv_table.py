"""Delimited text as people save it."""

import csv
import io
import itertools
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from ...support import counted, file_error, report
from ..sources.files import read_start, sheets_in
from ..sources.reading import Reading
from ..text.decoding import read_text, split_lines
from .headings import header_keys
from .numbers import is_number
from .table import Table

_DELIMITERS = (";", "\t", "|", ",", " ")  # where several fit, the earlier is less likely to be there by chance
_HEADER_WITHIN = 60  # lines of titles, comments and blanks that may stand above the header
_COMMENTS = ("#", "%", "~")
_OPENS_A_QUOTE = re.compile(r'(?:^|[,;\t|]) *"(?:[^"]|"")*+$')
_LONGEST_RECORD = 50  # lines
_LONGEST_NAME = 200  # since messages repeat it
_WEIGHT = re.compile(r"'weight': ([^,}]+)")

csv.field_size_limit(max(csv.field_size_limit(), 1 << 26))  # a road's shape can be a long cell


def cells_of(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # NetworkX ends a line of an edge list with the edge's attributes.
        ends, _, attributes = line.strip().partition("{")
        return (ends + "".join(_WEIGHT.findall(attributes)[-1:]) if attributes.endswith("}") else line).split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return []


def records(lines: Iterable[str], fits: Callable[[str], bool] = bool) -> Iterator[tuple[int, int, str]]:
    """The first line, the last and the text of each. Lines are joined where a quoted cell runs over them and the
    whole `fits`, so a stray quote spoils only its own line."""
    rest, ahead, number = iter(lines), deque[str](), 1
    while line := ahead.popleft() if ahead else next(rest, ""):
        first = number
        if line.count('"') % 2 and _OPENS_A_QUOTE.search(line):
            ahead += itertools.islice(rest, _LONGEST_RECORD - len(ahead))
            count = next((place for place, each in enumerate(_quotes_so_far(ahead), 1) if each % 2), 0)
            if count and fits(whole := line + "".join(itertools.islice(ahead, count))):
                line, ahead, number = whole, deque(itertools.islice(ahead, count, None)), number + count
        yield first, number, line
        number += 1


def _quotes_so_far(lines: Iterable[str]) -> Iterator[int]:
    return itertools.accumulate(line.count('"') for line in lines)


def _first_records(text: str, count: int) -> list[tuple[int, str]]:
    """Each with its last line's number."""
    found = records(line + "\n" for line in split_lines(text[: 1 << 16]))
    return [(last, record[:-1].replace("\n", " ")) for _, last, record in itertools.islice(found, count)]


def find_header(text: str, is_header: Callable[[list[str]], bool]) -> tuple[int, str, list[str]] | None:
    """The line number, delimiter and cells of the first line whose column keys `is_header` accepts."""
    for number, line in _first_records(text, _HEADER_WITHIN):
        for delimiter in sorted(_DELIMITERS, key=lambda each: (each == " ", -line.count(each))):
            cells = cells_of(line, delimiter)
            may_be = cells and not line.startswith("# ") and not any(map(is_number, cells[:3]))
            if may_be and is_header(header_keys(cells)):
                return number, delimiter, cells
    return None


def find_layout(text: str) -> tuple[int, str, list[str]] | None:
    """Like `find_header`, for columns of unknown names. If the first row holds numbers, it is data."""
    lines = _first_records(text, 2 * _HEADER_WITHIN)
    numbered = [(at, line) for at, line in lines if line.strip() and not line.startswith(_COMMENTS)]
    for delimiter in _DELIMITERS:
        rows = [(at, cells_of(line, delimiter)) for at, line in numbered]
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


def sheets_headed(path: Path, is_header: Callable[[list[str]], bool]) -> list[Path]:
    """The sheets of a workbook that have such a header; or all, if none has."""
    sheets = sheets_in(path)
    return [sheet for sheet in sheets if find_header(read_start(sheet), is_header)] or sheets


def table_in(path: Path, is_header: Callable[[list[str]], bool]) -> Path:
    """The file itself; or in a workbook of several sheets, the one with such a header."""
    first, *others = sheets_headed(path, is_header) or [path]
    if others:
        names = ", ".join(sheet.name for sheet in (first, *others))
        raise file_error(path, f"any of the sheets {names} could be meant. Name one, as in {path.name}/{first.name}.")
    return first


def read_table(
    path: Path,
    reading: Reading,
    is_header: Callable[[list[str]], bool],
    *,
    may_be_empty: bool = False,
    ragged: bool = False,
) -> Table:
    """`ragged` takes rows of any length, and stray quotes, from files whose users cannot mend them."""
    path = table_in(path, is_header)
    text = read_text(path, reading)
    layout = find_header(text, is_header) or find_layout(text)
    if layout is None:
        raise file_error(path, "this is not a table: its lines do not divide into columns.")
    header_line, delimiter, header = *layout[:2], [name[:_LONGEST_NAME] for name in layout[2]]
    text = _without_stray_quotes(path, text, delimiter, reading) if ragged else text
    lines: list[int] = []
    columns: list[list[str]] = [[] for _ in header]
    overlong = []
    for line, spans_lines, row in _rows(path, text, header_line, delimiter, strict=not ragged):
        if not "".join(row).strip() or (row[0].startswith("#") and (len(row) != len(header) or delimiter == " ")):
            continue
        if len(row) < len(header) or "".join(row[len(header) :]).strip():
            if not ragged:
                raise file_error(path, wrong_width(row, header), line)
            overlong += [line] * (len(row) > len(header))
            row += [""] * (len(header) - len(row))
        if spans_lines and are_whole_rows(delimiter.join(row), delimiter, len(header)):
            raise file_error(path, "a quoted cell holds what looks like further rows; remove its stray quotes.", line)
        lines.append(line)
        for column, cell in zip(columns, row, strict=False):
            column.append(cell.strip())
    if overlong:
        rows = counted(len(overlong), "row")
        reading.warn(
            f"{path.name}: {rows} with cells past the last column, which are not read; first on line {overlong[0]}."
        )
    if not lines and not may_be_empty:
        raise file_error(path, "the table has no rows.")
    table = Table(
        path, reading, zip(header, columns, strict=True), lines, usual_mark="comma" if delimiter == ";" else "point"
    )
    # Files that were joined end to end, or printed in pages, repeat their header.
    if (
        not ragged
        and header[0] in columns[0]
        and all(column[columns[0].index(header[0])] == name for column, name in zip(columns, header, strict=True))
    ):
        raise table.error(columns[0].index(header[0]), "the header is repeated here; remove this line.")
    return table


def wrong_width(row: list[str], header: list[str]) -> str:
    return f"the row has {len(row)} cells, but the table has {len(header)} columns."


def are_whole_rows(record: str, delimiter: str, width: int) -> bool:
    """Whether each of its lines would be a row by itself, as where ditto marks are taken for quotes."""
    return all(line.count(delimiter) == width - 1 for line in record.splitlines())


def _without_stray_quotes(path: Path, text: str, delimiter: str, reading: Reading) -> str:
    try:
        deque(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True) if '"' in text else (), 0)
    except csv.Error:
        lines = split_lines(text)
        if stray := [number for number, line in enumerate(lines, 1) if line.count('"') % 2]:
            reading.warn(
                f"{path.name}: {counted(len(stray), 'line')} with a stray quote, first line {stray[0]}: read without."
            )
            return "\n".join(line.replace('"', "") if line.count('"') % 2 else line for line in lines)
    return text


def _rows(
    path: Path, text: str, skipped: int, delimiter: str, *, strict: bool
) -> Iterator[tuple[int, bool, list[str]]]:
    """Each one's first line, whether it has more, and its cells."""
    stream = io.StringIO(text, newline="")
    for _ in range(skipped):
        stream.readline()
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict) if delimiter != " " else None
    line = skipped + 1
    try:
        for count, row in zip(itertools.count(), reader or (cells_of(each, " ") for each in stream)):
            if count % 8192 == 0:
                report(f"Reading {path.name}", stream.tell() / len(text))
            last = skipped + reader.line_num if reader else line
            yield line, last > line, row
            line = last + 1
    except csv.Error as error:
        raise file_error(path, f"a quoted cell is not closed properly ({error}).", line) from None
