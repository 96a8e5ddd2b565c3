"""Header lines that state how many nodes and arcs follow."""

import re
from itertools import takewhile
from pathlib import Path

from ...network.builder import check_size
from ...support import WayfrontError, counted, file_error, quoted

_SPARE_NODES, _NODES_AN_ARC = 5_000_000, 1000


def first_statement(path: Path, data: bytes, comments: bytes) -> tuple[int, str]:
    """The number and the text of the first line that is neither blank nor a comment."""
    statement = re.search(rb"(?:\A|(?<=[\r\n]))[ \t]*([^" + comments + rb"\s][^\r\n]*)", data)
    if statement is None:
        raise file_error(path, "there is nothing but comments in it.")
    return len(data[: statement.end()].splitlines()), statement[1].decode(errors="replace")


def checked_size(path: Path, line: int, counts: list[int]) -> list[int]:
    """A header's claim of nodes, and perhaps of arcs, refused at once if it is past the limits."""
    try:
        check_size(counts[0], counts[-1])
    except WayfrontError as error:
        raise file_error(path, str(error), line) from None
    return counts


def check_backed(path: Path, node_count: int, arc_count: int, *, spare: int = _SPARE_NODES) -> None:
    """Nodes take memory though no line names them, so a few bytes must not be able to claim very many."""
    if node_count > spare + _NODES_AN_ARC * arc_count:
        raise file_error(
            path, f"the header claims {node_count:,} nodes, which is far too many for {counted(arc_count, 'arc')}."
        )


def header_counts(path: Path, data: bytes, pattern: re.Pattern[str], example: str) -> list[int]:
    line, text = first_statement(path, data, b"c")
    header = pattern.fullmatch(text)
    if header is None:
        raise file_error(path, f"expected the header '{example}', but found {quoted(text)}.", line)
    return checked_size(path, line, [int(count) for count in header.groups()])


def stated_direction(path: Path, start: str) -> bool | None:
    """Return whether the comments at the start of a list call it directed, or None if they do not say.

    SNAP writes `# Undirected graph`. KONECT writes `% sym` for an undirected graph, and `% asym` for a directed one.
    """
    comments = "".join(takewhile(lambda line: line.lstrip()[:1] in "#%", start.lower().splitlines(keepends=True)))
    if re.match(r"\s*% *bip\b", comments):
        raise file_error(path, "this is a bipartite graph, whose two columns number different nodes.", 1)
    mark = re.search(r"(?m)^\s*(?:% *(a?sym)\b|[#%].*?\b((?:un|not |non-)?directed)\b)", comments)
    return mark and (mark[1] or mark[2]) in ("asym", "directed")
