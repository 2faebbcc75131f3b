"""What the vendors' readers share: finding a line, and reading the rows of numbers under a header that they know."""

import re
from dataclasses import replace

import numpy as np

from ...model import LogError
from ..table.columns import delimited_table, no_rows
from ..table.header import HEAD_LINES, Header
from ..table.layout import find_layout
from ..table.model import Kind, Table
from ..text.cells import SPACES, split_cells
from ..text.decoding import Text


def delimiter_in(line: str) -> str:
    """Of a line of names or numbers. Commas come last, as they may be decimal marks."""
    return next((mark for mark in "\t;|," if mark in re.sub(r'"[^"]*"', "", line)), SPACES)


def find_line(text: Text, pattern: str, what: str) -> tuple[int, str]:
    """The index and the text of the first line, near the top, that begins so."""
    for index, line in enumerate(text.head(HEAD_LINES)):
        if re.match(pattern, line.lstrip(' "'), re.IGNORECASE):
            return index, line
    raise lacking(text, what)


def lacking(text: Text, what: str) -> LogError:
    return LogError(f"{text.origin} lacks {what}, which its format always has. Export it again, with its header.")


def rows_above(text: Text, index: int, delimiter: str) -> list[list[str]]:
    """The cells of the nearest lines that are not blank, upwards."""
    lines = text.lines_at(range(index - 1, max(-1, index - 12), -1))
    return [cells for line in lines if any(cells := split_cells(line, delimiter))]


def spread(cells: list[str], width: int) -> list[str]:
    """A blank continues the cell before it, as merged cells are saved."""
    names = [""]
    for cell in (cells + [""] * width)[:width]:
        names.append(cell or names[-1])
    return names[1:]


def rows_under(
    text: Text, first: int, header: Header, delimiter: str, *, stop: int | None = None, is_ragged: bool = False
) -> Table:
    """The lines from `first`, as a column of numbers for each name."""
    stop = text.line_count if stop is None else stop
    body = text.part(min(first, stop), stop)
    found = find_layout(body.sample(), [delimiter])
    if found is None:
        raise no_rows(text)
    numbers = len(header.names) if is_ragged else min(len(header.names), found.usual_cells)
    kinds: list[Kind] = ["number" if n < numbers else "sparse" for n in range(max(numbers, found.usual_cells))]
    if is_ragged:  # it may end in a list of marks
        kinds = ["sparse" if n else "number" for n in range(len(kinds))]
    layout = replace(found, kinds=tuple(kinds), units={}, hexadecimal=frozenset(), is_ragged=is_ragged)
    table = delimited_table(body, layout, header).renumbered(np.arange(first, stop))
    return replace(table, notes=tuple(note for note in table.notes if not note.startswith("The header has")))
