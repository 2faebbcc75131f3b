"""A channel on each line: its name, and then its samples."""

import re
from dataclasses import replace
from itertools import zip_longest

from ..table.columns import delimited_table, no_rows
from ..table.header import Header, stated_rate_hz
from ..table.layout import find_layout
from ..table.model import TEXT, Table, listed
from ..text.cells import SPACES, parse_number, parse_stamp, split_cells
from ..text.decoding import Text
from ..text.limits import MAX_COLUMNS, MAX_DOCUMENT_BYTES
from ..text.names import unit_in

_FEWEST_SAMPLES = 20


def transposed_table(text: Text) -> Table | None:
    """None unless the long lines each begin with a name of their own, and are far longer than they are many."""
    head = text.head(40)
    longest = max(head, key=len)
    delimiter = next((mark for mark in "\t;|," if longest.count(mark) >= _FEWEST_SAMPLES), SPACES)
    long = [line for line in head if line.count(delimiter) >= _FEWEST_SAMPLES and line.strip(' \t,;|"')]
    if not long or 2 * sum(map(_begins_with_name, long, delimiter * len(long))) <= len(long):
        return None
    if text.data.count(b"\n") > min(4 * MAX_COLUMNS, longest.count(delimiter)):
        return None
    text.check_size(MAX_DOCUMENT_BYTES, "a channel on each line")
    lines = text.lines_in(slice(None))
    rows = {index: cells for index, line in enumerate(lines) if any(cells := split_cells(line, delimiter))}
    series = {index: cells for index, cells in rows.items() if _is_series(cells)}
    names = [cells[0].rstrip(": ") for cells in series.values()]
    if not series or len(set(names)) < 0.8 * len(names) or len(series) > MAX_COLUMNS:
        return None
    samples = ["\t".join(cells) for cells in zip_longest(*(cells[1:] for cells in series.values()), fillvalue="")]
    turned = text.of_lines(samples)
    layout = find_layout(turned.sample(), ["\t", SPACES])
    if layout is None or not any(parse_number(cell) is not None for cells in series.values() for cell in cells[1:9]):
        return None
    if len(layout.kinds) != len(names):
        raise no_rows(text)
    table = delimited_table(turned, layout, Header(tuple(names), tuple(map(unit_in, names))))
    others = [index for index in rows if index not in series]
    notes = ["Each line is a channel."]
    if others:
        notes.append(f"Lines with no series are left out: {listed([rows[index][0][:40] for index in others])}.")
    if table.skipped:
        notes.append(f"{len(table.skipped):,} samples have a value that cannot be read, and are left out.")
    rate_hz = stated_rate_hz([lines[index][:1000] for index in others])
    return replace(table, lines=None, skipped=dict.fromkeys(others, TEXT), stated_rate_hz=rate_hz, notes=tuple(notes))


def _begins_with_name(line: str, delimiter: str) -> bool:
    first = line.partition(delimiter)[0].strip(' "')
    return bool(re.search(r"[^\W\d]", first)) and parse_number(first) is None and parse_stamp(first) is None


def _is_series(cells: list[str]) -> bool:
    """A spreadsheet pads a line that holds one setting to the length of the others."""
    return len(cells) > _FEWEST_SAMPLES and bool(cells[0]) and any(cells[3:])
