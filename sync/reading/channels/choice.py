"""Which of a table's columns become channels, and what they are called."""

from dataclasses import dataclass, replace

import numpy as np

from ..table.model import Column, Table, listed
from ..time.clocks import ClockColumn
from .roles import role_named


@dataclass(frozen=True, eq=False)
class Chosen:
    signals: list[Column]
    texts: list[Column]
    notes: list[str]  # on the others


def choose_columns(table: Table, clocks: list[ClockColumn], used: ClockColumn | None) -> Chosen:
    rest = [column for column in table.columns if used is None or column is not used.column]
    counting = [clock.column for clock in clocks if clock.is_named or clock.is_counter]
    spare = [column for column in rest if column in counting or column.kind == "stamp"]
    empty = [c for c in rest if c not in spare and c.kind in ("sparse", "text") and np.isnan(c.values).all()]
    kept = [column for column in rest if column not in spare and column not in empty]
    left_out = {"Other clocks and counters": spare, "Empty columns": [column for column in empty if column.is_named]}
    notes = [f"{what} are left out: {listed([c.name for c in these])}." for what, these in left_out.items() if these]
    return Chosen([c for c in kept if c.kind != "text"], [c for c in kept if c.kind == "text"], notes)


def tagged(columns: list[Column], tag: str) -> list[Column]:
    """Under their sensor's name. The first three numbers of an accelerometer or a gyroscope are its axes."""
    if not tag:
        return columns
    role = role_named(tag)
    unnamed = [column for column in columns if not column.is_named and column.kind != "text"]
    names = {column: f"{tag} {column.name}" for column in columns}
    if role and len(columns) == len(unnamed) == 1:
        names[unnamed[0]] = tag
    if role in ("acceleration", "gyroscope") and len(unnamed) >= 3:
        names |= {column: f"{tag} {axis}" for column, axis in zip(unnamed, "xyz", strict=False)}
        return [replace(c, name=names[c], role="other" if c in unnamed[3:] else c.role) for c in columns]
    return [replace(column, name=names[column]) for column in columns]
