"""A device's columns, learnt from its first lines in the way that a file's are."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..reading.table.header import find_header
from ..reading.table.labelled import Labelled, find_labelled
from ..reading.table.layout import Damaged, Layout, find_layout
from ..reading.table.model import HOST_TIME, Column, unique_names
from ..reading.table.words import FIRST_WORD
from ..reading.time.clocks import as_clock, plausible_unit_s

PHASE = "phase"
_LONGEST_STEP_S = 1.0


@dataclass(eq=False)
class Stream:
    form: Layout | Labelled
    names: list[str]
    _row: list[float] = field(default_factory=list)  # so far, of one that takes several lines

    def parse(self, line: str) -> list[float] | None:
        """A whole row, or None if more of it is to come. Raises Damaged."""
        if isinstance(self.form, Layout):
            if not self.form.is_row(line):
                raise Damaged
            return self.form.parse(line)
        parsed = self.form.parse(line)
        if parsed is None:
            raise Damaged
        column, values = parsed
        start = self._row if len(self._row) <= column else []
        self._row = [*start, *[math.nan] * (column - len(start)), *values]
        return self._row if len(self._row) == len(self.names) else None

    def cells(self, row: list[float]) -> list[str]:
        return [as_text(self.form.words.text_of(value)) if value >= FIRST_WORD else _written(value) for value in row]

    def break_off(self) -> None:
        """Lines were lost, so a row that was begun is not continued."""
        self._row = []

    def starts_whole(self, line: str, following: list[str]) -> bool:
        """Whether the first line of a connection provably lacks nothing: `534,300` torn to `4,300` is still a row.

        A label in front proves it, and so does a first value that the following rows count on from.
        """
        if isinstance(self.form, Labelled):
            if self.form.parse(line) is None or not line.lstrip()[:1].isdigit():
                return True  # a torn label fits no wording
            rows = [parsed[1] for parsed in map(self.form.parse, [line, *following]) if parsed and not parsed[0]]
        elif self.form.is_row(line):
            rows = [self.form.parse(each) for each in (line, *following) if self.form.is_row(each)]
        else:
            return True  # it will be rejected for what it is
        steps = np.diff([row[0] for row in rows])
        if len(steps) < 2 or not (np.abs(steps) < FIRST_WORD).all() or steps.min() <= 0:
            return False
        return bool(np.ptp(steps) <= 0.5 * steps[1:].max())


def learn_stream(lines: list[str], fewest_rows: int) -> Stream | None:
    """None until the later of these lines agree on one form."""
    sample = lines[min(len(lines) // 3, max(0, len(lines) - fewest_rows)) :][-200:]
    layout = find_layout(sample)
    if labelled := find_labelled(sample, lines, layout):
        form: Layout | Labelled = labelled
        names, rows = labelled.names_and_units()[0], sum(labelled.parse(line) is not None for line in sample)
    elif layout:
        form, names, rows = layout, list(find_header(lines, layout).names), sum(map(layout.is_row, sample))
    else:
        return None
    if rows < max(fewest_rows, 0.6 * len(sample)):
        return None
    names = (names + [""] * len(form.kinds))[: len(form.kinds)]
    # Numbered as they will stand in the file, after the computer's time.
    named = [as_text(name) or f"column {n + 2}" for n, name in enumerate(names)]
    return Stream(form, unique_names([HOST_TIME, PHASE, *named])[2:])


class SampleClock:
    """Times for a live detector: the device's own where it has a clock, since a radio delivers in bursts."""

    def __init__(self, names: list[str], rows: list[list[float]]) -> None:
        self._column, self._unit_s = 0, math.nan
        self._last: tuple[float, float, float] | None = None
        for n, (name, values) in enumerate(zip(names, np.array(rows).T, strict=False)):
            clock = as_clock(Column(name, "", "number", values))
            if clock and not clock.is_counter and (unit_s := clock.unit_s or plausible_unit_s(clock)):
                self._column, self._unit_s = n, unit_s
                break

    def time_s(self, host_s: float, row: list[float]) -> float:
        device_s, time_s = row[self._column] * self._unit_s, 0.0
        if self._last:
            last_host_s, last_device_s, time_s = self._last
            step_s = device_s - last_device_s
            time_s += step_s if 0 <= step_s < _LONGEST_STEP_S else host_s - last_host_s
        self._last = host_s, device_s, time_s
        return time_s


def as_text(text: str) -> str:
    """Safe to show in a terminal, and not a formula to a spreadsheet."""
    text = "".join(filter(str.isprintable, text)).strip()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def _written(value: float) -> str:
    return repr(value).removesuffix(".0") if math.isfinite(value) else ""
