"""Motion Analysis Cortex: the plates' forces (.forces), and the analog board's counts (.anc)."""

import re
from dataclasses import replace

from ..table.header import Header, stated_rate_hz
from ..table.model import Table
from ..text.cells import split_cells, without_trailing_blanks
from ..text.decoding import Text
from .parts import delimiter_in, find_line, rows_under

_FORCE_UNITS = {"F": "N", "M": "N.mm"}  # the others are the centre of pressure


def read_forces(text: Text) -> list[Table]:
    index, line = find_line(text, "#Sample", "the line that begins '#Sample'")
    delimiter = delimiter_in(line)
    names = without_trailing_blanks(split_cells(line, delimiter))[1:]
    units = [_FORCE_UNITS.get(name[:1].upper(), "mm") for name in names]
    table = rows_under(text, index + 1, Header(("Sample", *names), ("", *units)), delimiter)
    return [replace(table, stated_rate_hz=stated_rate_hz(text.head(index)))]


def read_analog(text: Text) -> list[Table]:
    index, line = find_line(text, r"Name\W", "the line that begins 'Name'")
    delimiter = delimiter_in(line)
    names = without_trailing_blanks(split_cells(line, delimiter))[1:]
    below = enumerate(text.head(index + 8)[index + 1 :], index + 1)
    last = max((n for n, row in below if re.match(r'"?(rate|range)', row, re.IGNORECASE)), default=index)
    header = Header(("time", *names), ("s", *["counts"] * len(names)))
    return [
        rows_under(text, last + 1, header, delimiter).noting("Values are the analog board's counts, not calibrated.")
    ]
