"""Which of a table's columns become channels."""

from dataclasses import replace

import numpy as np

from ..table.columns import Column, Table, unique_names
from ..time.clocks import ClockColumn
from ..time.timing import Timing

_MAX_INTERLEAVED = 8


def signal_columns(table: Table, clocks: list[ClockColumn], timing: Timing) -> tuple[list[Column], list[str]]:
    """The columns that hold measurements, and notes on the others."""
    used = timing.clock.column if timing.clock else None
    spare = [c.column for c in clocks if c.column is not used and (c.is_named or c.is_counter)]
    text = [column for column in table.columns if column.kind in ("text", "stamp") and column not in (used, *spare)]
    rest = [column for column in table.columns if column not in (used, *spare, *text)]
    empty = [column for column in rest if column.kind == "sparse" and np.isnan(column.values).all()]
    columns = [column for column in rest if column not in empty]
    left_out = {
        "Other clocks and counters": spare,
        "Columns of text": text,
        "Empty columns": [c for c in empty if c.is_named],
    }
    notes = [f"{what} are left out: {_listed(these)}." for what, these in left_out.items() if these]
    if astray := _on_another_clock(table, spare, timing, columns):
        columns = [column for column in columns if column not in astray]
        notes.append(f"Columns with times of their own are left out: {_listed(astray)}. Save them as a separate log.")
    for tag in (column for column in text if column.kind == "text"):
        if parted := _parted_by(tag, columns, table.words):
            return parted, [*notes, f"Rows take turns by '{tag.name}', so each of its values has its own channels."]
    return columns, notes


def _listed(columns: list[Column]) -> str:
    more = f" and {len(columns) - 6} more" if len(columns) > 6 else ""
    return ", ".join(f"'{column.name}'" for column in columns[:6]) + more


def _on_another_clock(table: Table, spare: list[Column], timing: Timing, columns: list[Column]) -> list[Column]:
    """Some exports repeat the time column before each sensor. Where it differs, that sensor's rows are not ours."""
    if timing.clock is None or timing.clock.is_counter:
        return []
    used, differs = timing.clock.column, False
    astray: list[Column] = []
    for column in table.columns[table.columns.index(used) + 1 :]:
        if column in spare and column.unit == used.unit and used.name.split()[-1] in column.name.split():
            apart = np.abs(column.values - used.values)
            differs = bool(np.mean(apart > 3 * timing.clock.step) > 0.25) and bool(set(columns) - set(astray))
            differs &= table.columns[table.columns.index(column) - 1] in columns
        elif differs and column in columns:
            astray.append(column)
    return astray


def _parted_by(tag: Column, columns: list[Column], words: tuple[str, ...]) -> list[Column]:
    """Two feet or two sensors may share the columns, with a word in each row that says whose it is."""
    codes, counts = np.unique(tag.values, return_counts=True)
    codes = codes[(counts > 0.02 * len(tag.values)) & (codes < len(words))]
    if not 2 <= len(codes) <= _MAX_INTERLEAVED or np.mean(np.diff(tag.values) != 0) < 0.25 or len(tag.values) < 20:
        return []
    parted = [
        replace(
            column, name=f"{words[int(code)]} {column.name}", values=np.where(tag.values == code, column.values, np.nan)
        )
        for code in codes
        for column in columns
    ]
    return [replace(c, name=name) for c, name in zip(parted, unique_names([c.name for c in parted]), strict=True)]
