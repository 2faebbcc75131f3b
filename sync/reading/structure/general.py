"""The reader for a file with no known signature. It reads one table, and then checks that the file is one."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...model import LogError
from ..table.columns import read_table, since_midnight
from ..table.model import HOST_TIME, NOT_DAMAGE, PREAMBLE, Column, Table, text_column, unique_names
from ..text.decoding import Text
from ..text.prefixes import unwrap_lines
from ..time.clocks import clock_columns
from .documents import document_tables, is_document
from .sections import is_heading, section_tables
from .tagged import NUMBER, tagged_tables
from .transposed import transposed_table

_SUSPECT_SHARE = 0.02  # of the lines with values that do not fit the table
_WRONG_SHARE = 0.3
_FEWEST_LOST = 10
_STUDIED_LINES = 500
_MOST_MESSAGES = 100_000
_MESSAGE = re.compile(r"(?:[\d.:]+[,;\t ]+)?([^\W\d]{2}[\w .:!%-]{0,60})")
_ONE_SAMPLE_A_LINE = "Export one table, with one sample on each line."


def general_tables(text: Text) -> tuple[str, list[Table]]:
    if re.match(rb"\s*<[?!a-zA-Z][^\n]*>", text.data[:2000]) and not re.match(rb"\s*<\w+,", text.data[:200]):
        raise LogError(f"{text.origin} is an XML document, not a table. Export it as text (CSV).")
    if is_document(text):
        return "JSON", document_tables(text)
    if table := transposed_table(text):
        return "", [table]
    text, host_s = unwrap_lines(text)

    def timed(table: Table) -> Table:
        if host_s is None or table.lines is None:
            return table
        name = unique_names([*(column.name for column in table.columns), HOST_TIME])[-1]
        return table.with_columns([*table.columns, Column(name, "s", "stamp", since_midnight(host_s[table.lines]))])

    return "", _checked(text, timed(read_table(text)), timed)


def _checked(text: Text, table: Table, timed: Callable[[Table], Table]) -> list[Table]:
    lost = _lost_lines(text, table)
    share = len(lost) / (len(lost) + len(table))
    if len(table.skipped) > _SUSPECT_SHARE * len(table) and (tables := tagged_tables(text, timed)):
        return tables
    if tables := section_tables(text, table, timed, is_suspect=share > _SUSPECT_SHARE):
        return tables
    _refuse_blocks(text, table)
    if share > _WRONG_SHARE and len(lost) >= _FEWEST_LOST:
        example = lost[len(lost) // 2]
        raise LogError(
            f"{text.origin} mixes lines of several forms: {len(table):,} fit one table, and about {len(lost):,} others "
            f"hold values too, such as line {example + 1}, '{_excerpt(text, example)}'. {_ONE_SAMPLE_A_LINE}"
        )
    is_unnamed = not any(column.is_named for column in table.columns)
    if is_unnamed and len(table.columns) > max(50, 5 * len(table)) and not clock_columns(table):
        raise LogError(
            f"{text.origin} has {len(table)} lines of {len(table.columns)} values, as if each line were a channel. "
            "Put the channel's name at the start of each line, or export one sample on each line."
        )
    return [_with_messages(text, table)]


def _with_messages(text: Text, table: Table) -> Table:
    """A line of words between two rows, such as `BUTTON` or `5120,HS`, is a mark on the row above."""
    assert table.lines is not None
    between = np.array([n for n, reason in table.skipped.items() if reason != PREAMBLE], dtype=np.intp)
    rows = np.searchsorted(table.lines, between).clip(1, len(table) - 1) - 1
    alone = (table.lines[rows] == between - 1) & (table.lines[rows + 1] == between + 1)
    if not 0 < alone.sum() < min(len(table) / 4, _MOST_MESSAGES):
        return table
    cells = [""] * len(table)
    for row, line in zip(rows[alone].tolist(), text.lines_at(between[alone].tolist()), strict=True):
        if message := _MESSAGE.fullmatch(line.strip(" \t,;")):
            cells[row] = message[1]
    name = unique_names([*(column.name for column in table.columns), "messages"])[-1]
    return replace(table, columns=(*table.columns, text_column(name, cells))) if any(cells) else table


def _lost_lines(text: Text, table: Table) -> list[int]:
    """Those that hold values and are no rows."""
    damaged = [index for index, reason in table.skipped.items() if reason not in NOT_DAMAGE]
    others = [index for index, reason in table.skipped.items() if reason in NOT_DAMAGE]
    if len(others) > _SUSPECT_SHARE * len(table):
        every = 1 + len(others) // _STUDIED_LINES
        for first, line in zip(range(0, len(others), every), text.lines_at(others[::every]), strict=True):
            is_setting = table.skipped[others[first]] == PREAMBLE and is_heading(line)
            if not (is_setting or line.startswith(("#", "//"))) and len(NUMBER.findall(line[:1000])) >= 2:
                damaged += others[first : first + every]
    return sorted(damaged)


def _refuse_blocks(text: Text, table: Table) -> None:
    """Rows with no clock that come in equal blocks are a grid's and not samples, if each block is a frame.

    Frames have numbered headings, or rows that are more like those of the last block than like the row above.
    """
    assert table.lines is not None
    sizes = np.diff(np.flatnonzero(np.diff(table.lines) > 1))
    size = int(np.median(sizes)) if len(sizes) >= 3 else 0
    if size < 3 or np.mean(sizes == size) < 0.9 or not all(clock.is_counter for clock in clock_columns(table)):
        return
    headings = text.lines_at([n for n, reason in table.skipped.items() if reason != PREAMBLE][:_STUDIED_LINES])
    numbered = {line for line in headings if re.search(r"(frame|scan|time|pict).*\d", line[:200], re.IGNORECASE)}
    values = table.values_of([column for column in table.columns if column.kind == "number"])[: 200 * size]
    repeats = np.nansum(np.abs(values[size:] - values[:-size])) < 0.5 * np.nansum(np.abs(np.diff(values, axis=0)))
    if repeats or len(numbered) >= min(len(sizes), 20):
        raise LogError(
            f"{text.origin} has a block of {size} lines for each frame, as a grid of pressure cells has, in a format "
            f"that is not known. {_ONE_SAMPLE_A_LINE}"
        )


def _excerpt(text: Text, index: int) -> str:
    line = "".join(c if c.isprintable() and c not in "⟦⟧" else " " for c in text.lines_at([index])[0][:61]).strip()
    return line if len(line) <= 60 else f"{line[:57]}..."
