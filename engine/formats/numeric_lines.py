"""A fast reader for files of millions of lines such as `a 1 2 803`."""

from pathlib import Path

import numpy as np

from ..arrays import Array
from ..compiling import inlined, kernel
from ..errors import file_error, quoted

_FEED, _RETURN, _SPACE, _TAB, _MINUS, _ZERO = b"\n\r \t-0"
_MAX_DIGITS = 18
# What a line turned out to be.
_WHOLE, _OTHER = 0, 1


@inlined
def _skip_blanks(text: Array, at: int) -> int:
    while at < len(text) and (text[at] == _SPACE or text[at] == _TAB):
        at += 1
    return at


@inlined
def _ends_line(text: Array, at: int) -> bool:
    return bool(at >= len(text) or text[at] == _FEED or text[at] == _RETURN)


@kernel
def _scan(text: Array, tag: int, comment: int, values: Array, places: Array) -> int:
    """Read each line that is neither blank nor a comment into a row; returns the number of such lines.

    A row of `places` is the line's number, where it starts and ends, and whether it was the tag and
    whole numbers. Lines past the last row are only counted.
    """
    at = row = line = 0
    while at < len(text):
        line += 1
        start = at = _skip_blanks(text, at)
        wanted = not _ends_line(text, at) and text[at] != comment
        stored = wanted and row < len(values)
        whole = stored and text[at] == tag
        if whole:
            at += 1
            for column in range(values.shape[1]):
                field = _skip_blanks(text, at)
                negative = field < len(text) and text[field] == _MINUS
                digits = end = field + negative
                number = 0
                while end < len(text) and _ZERO <= text[end] <= _ZERO + 9 and end - digits < _MAX_DIGITS:
                    number = 10 * number + text[end] - _ZERO
                    end += 1
                whole = whole and field > at and end > digits
                values[row, column] = -number if negative else number
                at = end
            whole = whole and _ends_line(text, _skip_blanks(text, at))
        while not _ends_line(text, at):
            at += 1
        if stored:
            places[row, 0], places[row, 1], places[row, 2] = line, start, at
            places[row, 3] = _WHOLE if whole else _OTHER
        row += wanted
        at += 2 if at + 1 < len(text) and text[at] == _RETURN and text[at + 1] == _FEED else 1
    return row


class NumericLines:
    """The lines of a file after its header line, each a tag and three numbers. `c` starts a comment."""

    def __init__(self, path: Path, data: bytes, pattern: str, expected: int) -> None:
        """`pattern` shows a line, such as "a TAIL HEAD COST". One more line than `expected` is read."""
        self._path, self._data, self._pattern = path, data, pattern
        # A header cannot claim more memory than its file could fill.
        room = min(expected, len(data) // 2) + 2
        values, places = np.zeros((room, 3), np.int64), np.zeros((room, 4), np.int64)
        self.count = _scan(np.frombuffer(data, np.uint8), ord(pattern[0]), ord("c"), values, places) - 1
        self._places = places[1 : self.count + 1]
        self.columns = list(values[1 : self.count + 1].T)
        for row in np.flatnonzero(self._places[:, 3] == _OTHER).tolist():
            self._read_slowly(row)

    def line_number(self, row: int) -> int:
        return int(self._places[row, 0])

    def _read_slowly(self, row: int) -> None:
        """Fractions and exponents are rare, and errors rarer."""
        text = self._data[self._places[row, 1] : self._places[row, 2]].decode(errors="replace")
        tag, *fields = text.split() or [""]
        try:
            if tag != self._pattern[0] or len(fields) != 3 or "_" in text:
                raise ValueError
            numbers = [int(fields[0]), *(int(f) if f.lstrip("+-").isdigit() else float(f) for f in fields[1:])]
            for column, number in enumerate(numbers):
                if not np.isfinite(float(number)):
                    raise ValueError
                if isinstance(number, float):
                    self.columns[column] = self.columns[column].astype(np.float64, copy=False)
                self.columns[column][row] = number
        except (ValueError, OverflowError):
            cause = f"expected '{self._pattern}' with finite numbers, but found {quoted(text)}."
            raise file_error(self._path, cause, self.line_number(row)) from None
