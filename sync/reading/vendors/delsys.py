"""Delsys Trigno: every channel runs at its own rate, so the cells of one line are not of one moment."""

import re
from dataclasses import replace

import numpy as np

from ...model import Floats
from ..table.header import HEAD_LINES, Header
from ..table.model import Column, Table, text_column, time_column
from ..text.cells import parse_number, split_cells, without_trailing_blanks
from ..text.decoding import Text
from ..text.names import unit_in
from .parts import delimiter_in, find_line, lacking, rows_under, spread

_CLOCK = re.compile(r"x ?\[s\].*|.*time series.*", re.IGNORECASE)
_LABEL = re.compile(r"Label: *(.{1,200}?) +Sampling frequency:.{0,200}? Unit: *(\S*) +Domain")
_RATE = re.compile(r"([\d.,]+) ?Hz", re.IGNORECASE)


def read_emgworks(text: Text) -> list[Table]:
    index, line = find_line(text, r"X ?\[s\]", "the line that begins 'X[s]'")
    delimiter = delimiter_in(line)
    names = without_trailing_blanks(split_cells(line, delimiter))
    stated = {label[1]: label[2] for above in text.head(index) if (label := _LABEL.search(above))}
    header = Header(tuple(names), tuple(stated.get(name) or unit_in(name) for name in names))
    return _by_clock(rows_under(text, index + 1, header, delimiter, is_ragged=True), names, [None] * len(names))


def read_discover(text: Text) -> list[Table]:
    """Above the rates stand the channels, and above those each sensor's mode and name."""
    delimiter = delimiter_in(find_line(text, "Application:", "the line 'Application:'")[1])
    head = [(n, split_cells(line, delimiter)) for n, line in enumerate(text.head(HEAD_LINES // 10))]
    head = [(n, cells) for n, cells in head if any(cells)]
    at = next((at for at, (_, cells) in enumerate(head) if at > 1 and any(map(_RATE.fullmatch, cells))), None)
    if at is None:
        raise lacking(text, "the line of sampling rates")
    channels = without_trailing_blanks(head[at - 1][1])
    above = [cells for _, cells in head[: at - 1] if not re.match(r"sensor mode|.*:$", cells[0], re.IGNORECASE)]
    sensors = spread(above[-1] if above else [], len(channels))
    names = [f"{sensor}: {channel}".removeprefix(": ") for sensor, channel in zip(sensors, channels, strict=True)]
    rates_hz = [rate and parse_number(rate[1]) for rate in map(_RATE.fullmatch, head[at][1] + [""] * len(names))]
    last, periods = (
        head[at + 1] if any(c.endswith(" s") for _, cells in head[at + 1 : at + 2] for c in cells) else head[at]
    )
    marks = without_trailing_blanks(periods)[len(names) :]
    header = Header((*names, *marks), tuple(map(unit_in, names)))
    table = rows_under(text, last + 1, header, delimiter, is_ragged=True)
    return _by_clock(table, names, [rate_hz or None for rate_hz in rates_hz]) + _marks(table, len(names))


def _by_clock(table: Table, names: list[str], rates_hz: list[float | None]) -> list[Table]:
    """A table for each set of times. A channel's are in the nearest clock before it, or else follow from its rate."""
    groups: list[tuple[Floats, list[Column]]] = []
    clock_s = None
    for column, name, rate_hz in zip(table.columns, names, rates_hz, strict=False):
        if _CLOCK.fullmatch(name):
            clock_s = column.values
            continue
        if column.kind == "text" or (clock_s is None and not rate_hz):
            continue
        time_s = np.arange(len(table)) / (rate_hz or 1) if clock_s is None else clock_s
        # A channel that has ended is padded, with blanks or with zeros.
        count = 1 + int(np.flatnonzero(np.isfinite(column.values) & (time_s > 0)).max(initial=0))
        own = replace(column, kind="number", values=column.values[:count])
        alike = next((group for group in groups if np.array_equal(group[0], time_s[:count], equal_nan=True)), None)
        if alike:
            alike[1].append(own)
        elif count > 1:
            groups.append((time_s[:count], [own]))
    if not groups:
        raise lacking(Text(table.origin, b""), "a channel with samples")
    return [replace(table.with_columns([time_column(time_s), *columns]), lines=None) for time_s, columns in groups]


def _marks(table: Table, first: int) -> list[Table]:
    columns = {column.name: column for column in table.columns[first:]}
    label, clock = columns.get("Label") or columns.get("Name"), columns.get("Time (s)")
    if label is None or clock is None or not label.labels or clock.labels:
        return []
    rows = np.flatnonzero(np.isfinite(label.values + clock.values))
    marks = text_column("Marks", [label.labels[int(code)] for code in label.values[rows]])
    return [Table(table.origin, (time_column(clock.values[rows]), marks))] if len(rows) else []
