"""A fast reader for files of millions of lines such as `a 1 2 803` or `0 17`."""

import re
from pathlib import Path

import numpy as np

from ...jit import inlined, kernel
from ...support import WayfrontError, check_cancelled, file_error, quoted
from ...support.arrays import Array

_FEED, _RETURN, _SPACE, _TAB, _MINUS, _POINT, _ZERO = b"\n\r \t-.0"
_MAX_DIGITS = 18
_EXACT = 1 << 53  # below this, dividing by a power of ten rounds just as parsing does
_NO_TAG = 0
_CHUNK = 1 << 20  # on a large file, fresh memory costs more than the work
_REST_OF_LINE = re.compile(rb"[^\r\n]*")
LINE = np.dtype([("start", "i8"), ("number", "u4"), ("plain", "?")], align=True)


@inlined
def _skip_blanks(text: Array, at: int) -> int:
    while at < len(text) and (text[at] == _SPACE or text[at] == _TAB):
        at += 1
    return at


@inlined
def _ends_line(text: Array, at: int) -> bool:
    return bool(at >= len(text) or text[at] == _FEED or text[at] == _RETURN)


@inlined
def _number(text: Array, at: int) -> tuple[int, int, int, bool]:
    """The digits as one integer, how many are decimals, where they end, and whether that is all there is to it."""
    negative = at < len(text) and text[at] == _MINUS
    first = end = at + negative
    digits, point = 0, -1
    while end < len(text) and end - first < _MAX_DIGITS:
        if _ZERO <= text[end] <= _ZERO + 9:
            digits = 10 * digits + text[end] - _ZERO
        elif text[end] == _POINT and point < 0:
            point = end
        else:
            break
        end += 1
    if point < 0:
        plain = end == first + 1 or (end > first and text[first] != _ZERO)  # 007 may be a name
    else:
        plain = point < end - 1 and digits < _EXACT
    return -digits if negative else digits, 0 if point < 0 else end - point - 1, end, plain


@kernel
def _scan(text: Array, tag: int, comments: Array, digits: Array, decimals: Array, lines: Array) -> int:
    """Read each line that is neither blank nor a comment into a row; lines past the last row are only counted."""
    at = row = number = 0
    while at < len(text):
        number += 1
        start = at = _skip_blanks(text, at)
        if not _ends_line(text, at) and not comments[text[at]]:
            if row < len(lines):
                plain = tag == _NO_TAG or text[at] == tag
                at += tag != _NO_TAG
                for column in range(len(digits)):
                    field = _skip_blanks(text, at)
                    parted = field > at or field == start
                    digits[column, row], decimals[column, row], at, simple = _number(text, field)
                    plain = plain and parted and simple
                line = lines[row]
                line["start"], line["number"] = start, number
                line["plain"] = plain and _ends_line(text, _skip_blanks(text, at))
            row += 1
        while not _ends_line(text, at):
            at += 1
        at += 2 if at + 1 < len(text) and text[at] == _RETURN and text[at + 1] == _FEED else 1
    return row


class NumericLines:
    """Lines of numbers, after `headers` lines of something else."""

    def __init__(self, path: Path, data: bytes, pattern: str, comments: bytes, headers: int) -> None:
        """`pattern` shows a line: "TAIL HEAD", or with a one-letter tag, "a TAIL HEAD COST"."""
        self._path, self._data, self._pattern = path, data, pattern
        words = pattern.split()
        self._tag = words.pop(0) if len(words[0]) == 1 else ""
        text, is_comment = np.frombuffer(data, np.uint8), np.zeros(256, np.bool_)
        is_comment[list(comments)] = True
        room = sum(int(np.count_nonzero(text[at : at + _CHUNK] == _FEED)) for at in range(0, len(text), _CHUNK)) + 1
        while True:
            digits, decimals = np.empty((len(words), room), np.int64), np.empty((len(words), room), np.int8)
            lines = np.empty(room, LINE)
            count = _scan(text, ord(self._tag) if self._tag else _NO_TAG, is_comment, digits, decimals, lines)
            if count <= room:
                break
            room = count  # lines end in carriage returns alone
        rows = slice(headers, count)
        self._lines = lines[rows]
        self.count = len(self._lines)
        self._odd = np.flatnonzero(~self._lines["plain"])
        self._digits, self._decimals = digits[:, rows], decimals[:, rows]
        self._decimals[:, self._odd] = 0

    @property
    def all_plain(self) -> bool:
        return not len(self._odd)

    def columns(self) -> list[Array]:
        """Integers where a column has only those. Exponents and errors are rare, and left to Python."""
        pairs = zip(self._digits, self._decimals, strict=True)
        columns = [
            digits / 10.0 ** decimals.astype(np.float64) if decimals.any() else digits for digits, decimals in pairs
        ]
        for row in self._odd.tolist():
            check_cancelled()
            line = _REST_OF_LINE.match(self._data, self._lines["start"][row])
            text = line[0].decode(errors="replace") if line else ""
            fields = text.replace("−", "-").split()
            try:
                if (self._tag and fields[:1] != [self._tag]) or "_" in text:
                    raise ValueError
                for column, field in zip(range(len(columns)), fields[len(self._tag) :], strict=True):
                    number = int(field) if field.lstrip("+-").isdigit() else float(field)
                    if not np.isfinite(float(number)):
                        raise ValueError
                    if isinstance(number, float):
                        columns[column] = columns[column].astype(np.float64, copy=False)
                    columns[column][row] = number
            except (ValueError, OverflowError):
                raise self.error(
                    row, f"expected '{self._pattern}' with finite numbers, but found {quoted(text)}."
                ) from None
        return columns

    def error(self, row: int, cause: str) -> WayfrontError:
        return file_error(self._path, cause, int(self._lines["number"][row]) if self.count else None)

    def expect(self, count: int, noun: str) -> None:
        if self.count > count:
            raise self.error(count, f"there are more {noun} than the header's {count:,}.")
        if self.count < count:
            raise self.error(
                -1, f"the file ends after {self.count:,} of the header's {count:,} {noun}; it may be cut short."
            )

    def positions(self, ids: Array, first: int, node_count: int) -> Array:
        """A column of ids that count up from `first`, as positions."""
        unknown = (ids < first) | (ids >= first + node_count)
        if ids.dtype.kind == "f":
            unknown |= ids % 1 != 0
        if unknown.any():
            row = int(unknown.argmax())
            raise self.error(row, f"node {ids[row]} is not among {first} to {first + node_count - 1}.")
        return np.subtract(ids, first, dtype=np.uint32, casting="unsafe")
