"""Vicon Nexus: sections, each with a title, a rate, the devices, their components and their units."""

import re
from dataclasses import replace

import numpy as np

from ..table.header import Header
from ..table.model import Table, listed, text_column, time_column
from ..text.cells import parse_number, split_cells, without_trailing_blanks
from ..text.decoding import Text
from ..text.limits import MAX_STREAMS
from .parts import delimiter_in, lacking, rows_above, rows_under, spread

_WORDED_LINE = re.compile(rb'\n[ "]*[A-Za-z]')


def read(text: Text) -> list[Table]:
    starts = [found.start() + 1 for found in _WORDED_LINE.finditer(text.data)]
    worded = [0, *np.searchsorted(text.line_starts, starts).tolist()]
    lines = dict(zip(worded, text.lines_at(worded), strict=True))
    headers = [n for n, line in lines.items() if re.match(r"\W*frame\W+sub\W+frame", line, re.IGNORECASE)][:MAX_STREAMS]
    if not headers:
        raise lacking(text, "the line that begins 'Frame,Sub Frame'")
    delimiter = delimiter_in(lines[headers[0]])
    titles = {n: split_cells(lines[max(m for m in worded if m < max(n, 1))], delimiter)[0] for n in headers}
    wanted = [n for n in headers if titles[n].lower() == "devices"]
    if len(wanted) < sum(line.strip(' \t,;"').lower() == "devices" for line in lines.values()):
        raise lacking(text, "the line that begins 'Frame,Sub Frame' under 'Devices'")
    wanted = wanted or headers[:1]
    tables = [_section(text, n, min((m for m in worded if m > n), default=text.line_count), delimiter) for n in wanted]
    if others := [titles[n] for n in headers if n not in wanted]:
        tables[0] = tables[0].noting(f"Sections that are no device's samples are not read: {listed(others)}.")
    return tables + _events(text, [split_cells(line, delimiter) for line in lines.values()])


def _section(text: Text, index: int, stop: int, delimiter: str) -> Table:
    above = rows_above(text, index, delimiter)
    rate_hz = next((rate for cells in above[:2] if (rate := parse_number(cells[0])) and 0 < rate < 1e7), None)
    if rate_hz is None:
        raise lacking(text, "the rate under the section's title")
    parts = without_trailing_blanks(split_cells(text.lines_at([index])[0], delimiter))
    devices = spread([] if above[0][0] else above[0], len(parts))
    below = [(n, split_cells(text.lines_at([n])[0], delimiter)) for n in range(index + 1, min(index + 4, stop))]
    last, units = next(((n, cells) for n, cells in below if any(cells) and not cells[0]), (index, []))
    names = [f"{device} {part}".strip() for device, part in zip(devices, parts, strict=True)]
    table = rows_under(text, last + 1, Header(tuple(names), tuple(units[: len(names)])), delimiter, stop=stop)
    frame, sub_frame = table.columns[0].values, np.nan_to_num(table.columns[1].values)
    # Each frame has as many samples as its sub-frames count up to, and frame 1 is at 0 s.
    per_frame = 1 + np.percentile(sub_frame, 99.9, method="lower" if len(table) > 2000 else "higher")
    clock = time_column(((frame - 1) * per_frame + sub_frame) / rate_hz)
    return replace(table.with_columns([clock, *table.columns[2:]]), stated_rate_hz=rate_hz)


def _events(text: Text, rows: list[list[str]]) -> list[Table]:
    """The section `Events` has the columns Subject, Context, Name and Time (s)."""
    if not any(cells[1:4] == ["Context", "Name", "Time (s)"] for cells in rows):
        return []
    events = [(time_s, cells) for cells in rows if len(cells) > 3 and (time_s := parse_number(cells[3])) is not None]
    events = [event for event in events if event[1][1] in ("Left", "Right", "General")]
    marks = text_column("Events", [f"{cells[1]} {cells[2]}" for _, cells in events])
    return [Table(text.origin, (time_column(np.array([time_s for time_s, _ in events])), marks))] if events else []
