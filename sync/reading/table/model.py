"""What every reader ends in: tables of named columns, each with one sample of its sensors on a row."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...model import Floats, Role, Side

Ints = NDArray[np.intp]
Kind = Literal["number", "stamp", "text", "sparse"]  # a sparse column is mostly empty
HOST_TIME = "host_time_s"
PREAMBLE, TEXT = "above the data", "text"
NOT_DAMAGE = (PREAMBLE, TEXT)  # of the reasons to skip a line


@dataclass(frozen=True, eq=False)
class Column:
    name: str  # unique in its table; `column N` if the file gives none
    unit: str
    kind: Kind
    values: Floats  # in a text column, indices into `labels`
    is_named: bool = True
    labels: tuple[str, ...] = ()
    role: Role | None = None  # where the format settles it
    side: Side | None = None


@dataclass(frozen=True, eq=False)
class Table:
    origin: str
    columns: tuple[Column, ...]
    lines: Ints | None = None  # the index of each row's line, where a row is a line of the file
    skipped: dict[int, str] = field(default_factory=dict)  # reasons, by the line's index
    stated_rate_hz: float | None = None
    notes: tuple[str, ...] = ()
    tag: str = ""  # names its sensor, in a file of several
    block: Floats | None = None  # (rows, columns): what the columns of numbers are views of

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def values_of(self, columns: list[Column]) -> Floats:
        """With no copy where they stand side by side, as a log's channels mostly do."""
        if not columns:
            return np.empty((len(self), 0))
        start = self.columns.index(columns[0])
        if self.block is not None and self.columns[start : start + len(columns)] == tuple(columns):
            return self.block[:, start : start + len(columns)]
        return np.stack([column.values for column in columns]).T

    def with_columns(self, columns: Sequence[Column]) -> "Table":
        return replace(self, columns=tuple(columns), block=None)

    def rows(self, rows: Ints) -> "Table":
        part = self.with_columns([replace(column, values=column.values[rows]) for column in self.columns])
        return replace(part, lines=None if self.lines is None else self.lines[rows])

    def renumbered(self, indices: Ints) -> "Table":
        """For a table that was read from some of a file's lines, which have these indices in the whole."""
        skipped = {int(indices[index]): reason for index, reason in self.skipped.items()}
        return replace(self, lines=None if self.lines is None else indices[self.lines], skipped=skipped)

    def noting(self, *notes: str, first: bool = False) -> "Table":
        return replace(self, notes=(*notes, *self.notes) if first else (*self.notes, *notes))


def time_column(time_s: Floats) -> Column:
    return Column("time", "s", "number", time_s)


def text_column(name: str, cells: Sequence[str]) -> Column:
    codes = {label: float(code) for code, label in enumerate(dict.fromkeys(filter(None, cells)))}
    return Column(name, "", "text", np.array([codes.get(cell, np.nan) for cell in cells]), labels=tuple(codes))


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


def listed(names: Sequence[str], most: int = 6) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(f"'{name}'" for name in names[:most]) + more
