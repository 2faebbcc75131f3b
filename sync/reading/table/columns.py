"""A log file as named columns of numbers, before anything is known about its time."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...model import Floats, LogError
from ..text.cells import DAY_S, split_cells
from ..text.decoding import Text, read_text
from ..text.limits import too_wide
from ..text.names import unit_in
from ..text.prefixes import unwrap_lines
from .body import Ints, read_body
from .header import HEAD_LINES, Header, find_header, stated_rate_hz
from .labelled import UNUSUAL_LABELS, Labelled, find_labelled, read_labelled
from .layout import DELIMITER_NAMES, Kind, Layout, find_layout

HOST_TIME = "host_time_s"
PREAMBLE = "above the data"
_GARBAGE = 1e30  # no sensor or clock reads this much, and sums of such values overflow


@dataclass(frozen=True, eq=False)
class Column:
    name: str  # unique; `column N` if the file gives none
    unit: str
    kind: Kind
    values: Floats
    is_named: bool = True


@dataclass(frozen=True, eq=False)
class Table:
    origin: str
    columns: tuple[Column, ...]
    lines: Ints  # the index of each row's line
    skipped: dict[int, str]  # reasons, by the line's index
    stated_rate_hz: float | None
    words: tuple[str, ...]  # what the values of a text column stand for
    notes: tuple[str, ...]
    values: Floats  # (rows, columns): what the columns of numbers are views of

    def values_of(self, columns: list[Column]) -> Floats:
        """With no copy where they stand side by side, as a log's channels mostly do."""
        start = self.columns.index(columns[0]) if columns[0] in self.columns else 0
        if self.columns[start : start + len(columns)] == tuple(columns):
            return self.values[:, start : start + len(columns)]
        return np.stack([column.values for column in columns]).T


def read_table(path: str | Path) -> Table:
    text = read_text(path, longest_sheet=True)
    if re.match(rb"\s*(?:\[\s*\{|\{\s*\n|<[?!a-zA-Z])", text.data[:200]):
        raise LogError(f"{path} is a JSON or XML document, not a table. Export it as text (CSV).")
    text, host_s = unwrap_lines(text)
    sample, head = text.sample(), text.head(HEAD_LINES)
    widths = sorted(max(len(line.split()) // 2, *(line.count(mark) for mark in ";\t|"), 0) for line in sample[:20])
    if refusal := too_wide(text.origin, widths[len(widths) // 2] if widths else 0):
        raise refusal
    layout = find_layout(sample)
    if labelled := find_labelled(sample, head, layout):
        table = _from_labelled(text, head, labelled)
    elif layout:
        table = _from_delimited(text, head, layout)
    else:
        raise LogError(f"{path} has no rows of numbers. Export the log as text (CSV), with one sample on each line.")
    if host_s is not None:
        name = unique_names([*(column.name for column in table.columns), HOST_TIME])[-1]
        table = replace(table, columns=(*table.columns, _column(name, "s", "stamp", host_s[table.lines], True)))
    return table


def unique_names(names: list[str]) -> list[str]:
    taken, seen, unique = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} {seen[name]}" in taken:
                seen[name] += 1
            name = f"{name} {seen[name]}"
            taken.add(name)
        unique.append(name)
    return unique


def _from_delimited(text: Text, head: list[str], layout: Layout) -> Table:
    if refusal := too_wide(text.origin, layout.fewest_cells):
        raise refusal
    header = find_header(head, layout)
    more: list[Kind] = ["sparse"] * (len(header.names) - len(layout.kinds))
    layout = replace(layout, kinds=(*layout.kinds, *more), words={})
    skipped = {index: PREAMBLE for index in range(header.data_from) if head[index].strip(' \t,;"')}
    values, lines = read_body(text, layout, header.data_from, skipped)
    notes = [] if text.is_workbook else [f"Values are separated by {DELIMITER_NAMES[layout.delimiter]}."]
    if layout.decimal == ",":
        notes.append("Numbers have decimal commas.")
    if layout.grouping:
        notes.append(f"'{layout.grouping}' in a number groups its thousands.")
    if not header.names:
        notes.append("No line names the columns, so they are numbered.")
    elif len(header.names) < layout.fewest_cells or len(more) > 1:
        notes.append(f"The header has {len(header.names)} names for {layout.usual_cells} columns; check that they fit.")
    return _assemble(text, head, header, layout.kinds, values, lines, skipped, notes, tuple(layout.words))


def _from_labelled(text: Text, head: list[str], labelled: Labelled) -> Table:
    if refusal := too_wide(text.origin, len(labelled.kinds)):
        raise refusal
    skipped: dict[int, str] = {}
    values, lines = read_labelled(text, labelled, skipped)
    names, units = labelled.names_and_units()
    used: tuple[int, ...] = ()
    for index in reversed(range(min(len(head), lines[0]) if len(lines) and not all(names) else 0)):
        cells = max((split_cells(head[index], mark) for mark in ",;\t|"), key=len)
        if len(cells) == len(names):  # a header names the values that have no label
            names, used = [name or cell for name, cell in zip(names, cells, strict=True)], (index,)
            break
    header = Header(tuple(names), tuple(unit or unit_in(name) for name, unit in zip(names, units, strict=True)), used)
    notes = ["Values are named by the labels before them."]
    return _assemble(text, head, header, labelled.kinds, values, lines, skipped, notes, ())


def _assemble(
    text: Text,
    head: list[str],
    header: Header,
    kinds: tuple[Kind, ...],
    values: Floats,
    lines: Ints,
    skipped: dict[int, str],
    notes: list[str],
    words: tuple[str, ...],
) -> Table:
    if len(lines) < 2:
        raise LogError(f"{text.origin} has fewer than two rows of numbers. Check that it was saved completely.")
    skipped = {
        index: PREAMBLE if index < lines[0] and why in ("text", UNUSUAL_LABELS) else why
        for index, why in skipped.items()
    }
    for index in header.lines:
        skipped.pop(index, None)
    given = ["".join(filter(str.isprintable, " ".join(name.split()))) for name in (*header.names, *[""] * len(kinds))]
    names = unique_names([given[n] or f"column {n + 1}" for n in range(len(kinds))])
    given = [re.sub(r"^column \d+$", "", name) for name in given]  # as the recorder numbers them
    units = [*header.units, *[""] * len(kinds)]
    columns = tuple(_column(names[n], units[n], kind, values[:, n], bool(given[n])) for n, kind in enumerate(kinds))
    rate_hz = stated_rate_hz([line for n, line in enumerate(head[: lines[0]]) if len(line) < 20_000])
    return Table(text.origin, columns, lines, skipped, rate_hz, words, (*text.notes, *notes), values)


def _column(name: str, unit: str, kind: Kind, values: Floats, is_named: bool) -> Column:
    values[(values > _GARBAGE) | (values < -_GARBAGE)] = np.nan
    if kind == "stamp" and np.isfinite(values).any():  # counted from the midnight before the log starts
        first_s = np.sort(values[np.isfinite(values)][:9])
        values = np.round(values - first_s[len(first_s) // 2] // DAY_S * DAY_S * (first_s[0] > 1000 * DAY_S), 6)
    return Column(name, unit, kind, values, is_named)
