"""One table after another in a file, each under a heading of its own."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...model import LogError
from ..table.columns import plain_name, read_table
from ..table.model import HOST_TIME, PREAMBLE, TEXT, Table, listed
from ..text.decoding import Text
from ..text.limits import MAX_PIECEWISE_BYTES, MAX_STREAMS
from ..time.clocks import clock_columns
from .splitting import are_simultaneous, is_wall_clock, names_a_sensor
from .tagged import NUMBER

_FEWEST_ROWS = 5
_STUDIED_LINES = 100_000


def section_tables(text: Text, whole: Table, timed: Callable[[Table], Table], is_suspect: bool) -> list[Table] | None:
    """A table for each series, if they were recorded together. None if the file is one series, however interrupted."""
    cuts = _cuts(text, whole, is_suspect)
    if not 0 < len(cuts) < MAX_STREAMS:
        return None
    text.check_size(MAX_PIECEWISE_BYTES, "one series after another")
    tables, starts = [], []
    for first, stop in pairwise([0, *cuts, text.line_count]):
        try:
            table = read_table(text.part(first, stop), _FEWEST_ROWS)
        except LogError:
            continue
        table = timed(table.renumbered(np.arange(first, stop)))
        tables.append(replace(table, stated_rate_hz=table.stated_rate_hz or whole.stated_rate_hz))
        starts.append(first)
    if len(tables) < 2:
        return None
    names = [tuple(column.name for column in table.columns if column.is_named) for table in tables]
    headed = [n for n, table in enumerate(tables) if _has_header(table)]
    if all(names[n] == names[headed[0]] for n in headed):  # the same columns, so only titles can tell them apart
        titles = [_title(text, table) for table in tables]
        are_sensors = all(map(names_a_sensor, titles)) or all(map(is_wall_clock, tables))
        if len(set(titles)) < len(titles) or not are_sensors or not are_simultaneous(tables):
            return None
        tables = [replace(table, tag=title) for table, title in zip(tables, titles, strict=True)]
    elif not are_simultaneous(tables):
        changed = next(n for n in headed if names[n] != names[headed[0]])
        raise LogError(
            f"{text.origin} holds one table after another: near line {starts[changed] + 1} the columns change to "
            f"{listed(names[changed], 4)}, and no clock shows that they were recorded together. "
            "Save each table as a file of its own."
        )
    elif len(set(titles := [_title(text, table) for table in tables])) == len(tables) and all(titles):
        tables = [replace(table, tag=title) for table, title in zip(tables, titles, strict=True)]
    return [tables[0].noting(f"{len(tables)} series follow one another, and are put side by side."), *tables[1:]]


def _cuts(text: Text, whole: Table, is_suspect: bool) -> list[int]:
    """The first line of each heading after which the file may be another table. A message among the rows is none."""
    assert whole.lines is not None
    if is_suspect:
        odd = np.setdiff1d(np.arange(text.line_count), whole.lines)[:_STUDIED_LINES].tolist()
    else:
        odd = sorted(n for n, why in whole.skipped.items() if why == TEXT and n < whole.lines[-1])[:_STUDIED_LINES]
    lines = dict(zip(odd, text.lines_at(odd), strict=True))
    headings = [index for index, line in lines.items() if is_heading(line)]
    runs = np.split(np.array(headings, dtype=np.intp), np.flatnonzero(np.diff(headings) > _FEWEST_ROWS) + 1)
    runs = [run for run in runs if len(run) and run[0] > _FEWEST_ROWS]
    if is_suspect or not runs:
        return [int(run[0]) for run in runs]
    rows = np.searchsorted(whole.lines, [run[0] for run in runs])
    sizes = np.diff([0, *rows, len(whole)])
    clocks = clock_columns(whole)
    cuts = []
    for run, row in zip(runs, rows.tolist(), strict=True):
        goes_back = any(clock.column.values[row] < clock.column.values[row - 1] for clock in clocks)
        cells = 1 + max(lines[int(run[-1])].strip(" \t,;").count(mark) for mark in ",;\t|")
        if goes_back or cells >= max(2, len(whole.columns) - 1) or (not clocks and np.ptp(sizes) <= 1):
            cuts.append(int(run[0]))
    return cuts


def is_heading(line: str) -> bool:
    return sum(map(len, NUMBER.findall(line[:2000]))) < sum(map(str.isalpha, line[:2000])) / 2 and "\ufffd" not in line


def _has_header(table: Table) -> bool:
    """Over one or two columns, any message could pass for their names."""
    named = [c.name for c in table.columns if c.is_named and c.name not in (HOST_TIME, "remarks")]
    if len(named) > 2 or any(map(names_a_sensor, named)):
        return True
    has_clock = any(clock.column.name in named for clock in clock_columns(table) if clock.is_named)
    return has_clock or (len(named) == 1 and " " not in named[0] and is_wall_clock(table))


def _title(text: Text, table: Table) -> str:
    above = [index for index, reason in table.skipped.items() if reason == PREAMBLE]
    return plain_name(text.lines_at([max(above)])[0]).strip(' #/,;:"[]=*-')[:60] if above else ""
