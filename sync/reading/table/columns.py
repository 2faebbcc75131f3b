"""Lines of one form as named columns, before anything is known about their time."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ...model import Floats, LogError
from ..text.cells import DAY_S, SPACES, split_cells
from ..text.decoding import Text
from ..text.limits import too_wide
from ..text.names import unit_in
from .body import Body, read_body
from .header import HEAD_LINES, Header, find_header, stated_rate_hz
from .labelled import UNUSUAL_LABELS, Labelled, find_labelled, read_labelled
from .layout import DELIMITER_NAMES, UNREADABLE, Layout, find_layout
from .model import PREAMBLE, TEXT, Column, Kind, Table, text_column, unique_names
from .notation import with_signs, with_units_joined
from .words import Words

_FEWEST_MARKS = 3


def read_table(text: Text, fewest_rows: int = 2) -> Table:
    """The lines of the commonest form. The others are in the table's `skipped`."""
    sample, head = text.sample(), text.head(HEAD_LINES)
    widths = sorted(max(len(line.split()) // 2, *(line.count(mark) for mark in ";\t|"), 0) for line in sample[:20])
    if refusal := too_wide(text.origin, widths[len(widths) // 2] if widths else 0):
        raise refusal
    layout = find_layout(sample)
    if labelled := find_labelled(sample, head, layout):
        return _from_labelled(text, head, labelled, fewest_rows)
    if layout is None:
        raise no_rows(text)
    if layout.delimiter == SPACES and (joined := with_units_joined(text, sample)):
        return read_table(joined, fewest_rows)
    return delimited_table(text, layout, find_header(head, layout), fewest_rows)


def no_rows(text: Text) -> LogError:
    return LogError(
        f"{text.origin} has no rows of numbers. Export the log as text (CSV), with one sample on each line."
    )


def delimited_table(text: Text, layout: Layout, header: Header, fewest_rows: int = 2) -> Table:
    if refusal := too_wide(text.origin, layout.fewest_cells):
        raise refusal
    head = text.head(HEAD_LINES)
    more: list[Kind] = ["sparse"] * (len(header.names) - len(layout.kinds))
    layout = replace(layout, kinds=(*layout.kinds, *more), words=Words())
    body = read_body(text, layout, header.data_from)
    if marked := _marked_columns(text, layout, body):
        kinds = tuple("sparse" if n in marked else kind for n, kind in enumerate(layout.kinds))
        layout = replace(layout, kinds=kinds, marked=marked)
        body = read_body(text, layout, header.data_from)
    body.skipped.update({index: PREAMBLE for index in range(header.data_from) if head[index].strip(' \t,;"')})
    notes = [] if text.is_workbook else [f"Values are separated by {DELIMITER_NAMES[layout.delimiter]}."]
    if layout.decimal == ",":
        notes.append("Numbers have decimal commas.")
    if layout.grouping:
        notes.append(f"'{layout.grouping}' in a number groups its thousands.")
    if layout.hexadecimal:
        signed = with_signs(body.values, sorted(layout.hexadecimal))
        notes.append(f"Counts are hexadecimal{', and read as signed' * signed}.")
    if not header.names:
        notes.append("No line names the columns, so they are numbered.")
    elif len(header.names) < layout.fewest_cells or len(more) > 1:
        notes.append(f"The header has {len(header.names)} names for {layout.usual_cells} columns; check that they fit.")
    units = [*header.units, *[""] * len(layout.kinds)]
    header = replace(header, units=tuple(layout.units.get(n) or units[n] for n in range(len(layout.kinds))))
    return _assemble(text, head, header, layout, body, fewest_rows).noting(*notes)


def _marked_columns(text: Text, layout: Layout, body: Body) -> frozenset[int]:
    """Columns that idle at a number or are empty, and now and then hold a word, which is then a mark and no damage."""
    unread = [index for index, reason in body.skipped.items() if reason == UNREADABLE][:200]
    found = Counter(
        (n, cell)
        for line in (text.lines_at(unread) if len(unread) >= _FEWEST_MARKS else ())
        for n, cell in enumerate(split_cells(line, layout.delimiter)[: len(layout.kinds)])
        if cell[:1].isalpha() and layout.value_of(cell, n) is None
    )
    worded = {n for (n, _), count in found.items() if count >= _FEWEST_MARKS}
    marked = frozenset(n for n in worded if len(np.unique(body.values[:, n])) <= 3)
    return marked if any(kind == "number" and n not in marked for n, kind in enumerate(layout.kinds)) else frozenset()


def _from_labelled(text: Text, head: list[str], labelled: Labelled, fewest_rows: int) -> Table:
    if refusal := too_wide(text.origin, len(labelled.kinds)):
        raise refusal
    body = read_labelled(text, labelled)
    names, units = labelled.names_and_units()
    used: tuple[int, ...] = ()
    for index in reversed(range(min(len(head), body.lines[0]) if len(body.lines) and not all(names) else 0)):
        cells = max((split_cells(head[index], mark) for mark in ",;\t|"), key=len)
        if len(cells) == len(names):  # a header names the values that have no label
            names, used = [name or cell for name, cell in zip(names, cells, strict=True)], (index,)
            break
    header = Header(tuple(names), tuple(unit or unit_in(name) for name, unit in zip(names, units, strict=True)), used)
    return _assemble(text, head, header, labelled, body, fewest_rows).noting(
        "Values are named by the labels before them."
    )


def _assemble(
    text: Text, head: list[str], header: Header, form: Layout | Labelled, body: Body, fewest_rows: int
) -> Table:
    if len(body.lines) < fewest_rows:
        raise LogError(f"{text.origin} has fewer than two rows of numbers. Check that it was saved completely.")
    first, width = body.lines[0], len(form.kinds)
    skipped = {
        index: PREAMBLE if index < first and why in (TEXT, UNUSUAL_LABELS) else why
        for index, why in body.skipped.items()
        if index not in header.lines
    }
    given = [plain_name(name) for name in (*header.names, *[""] * width)]
    names = [given[n] or f"column {n + 1}" for n in range(width)]
    given = [re.sub(r"^column \d+$", "", name) for name in given]  # as the recorder numbers them
    units = [*header.units, *[""] * width]
    pairs = [
        form.words.resolved(Column(names[n], units[n], kind, body.values[:, n], bool(given[n])))
        for n, kind in enumerate(form.kinds)
    ]
    columns = [pair[0] for pair in pairs] + [marks for pair in pairs for marks in pair[1:]]
    if body.remarks:
        columns.append(text_column("remarks", [body.remarks.get(index, "") for index in body.lines.tolist()]))
    columns = [
        replace(column, name=name, values=since_midnight(column.values) if column.kind == "stamp" else column.values)
        for column, name in zip(columns, unique_names([column.name for column in columns]), strict=True)
    ]
    rate_hz = stated_rate_hz([line for line in head[:first] if len(line) < 20_000])
    block = None if any(len(pair) > 1 for pair in pairs) else body.values
    return Table(text.origin, tuple(columns), body.lines, skipped, rate_hz, block=block)


def plain_name(name: str) -> str:
    return "".join(filter(str.isprintable, " ".join(name.split())))


def since_midnight(stamps_s: Floats) -> Floats:
    """Counted from the midnight before the log starts."""
    first_s = np.sort(stamps_s[np.isfinite(stamps_s)][:9])
    if not len(first_s):
        return stamps_s
    midnight_s = float(first_s[len(first_s) // 2] // DAY_S * DAY_S) if first_s[0] > 1000 * DAY_S else 0.0
    return np.round(stamps_s - midnight_s, 6)
