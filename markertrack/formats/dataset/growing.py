"""A table that grows on disk, one trial's rows at a time."""

import csv
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import pandas as pd

from markertrack.formats import csv_files

_LONGEST_CELL = 1 << 30


class GrowingTable:
    """Trials differ in their markers and channels. Only where they do are the rows set out again, at the end."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.columns: list[str] = []
        self._parts: list[tuple[list[str], int]] = []  # the columns, and the number of rows

    def add(self, table: pd.DataFrame, on_share: Callable[[float], None]) -> None:
        with self.path.open("ab") as file:
            if not self._parts:
                csv_files.write_header(list(table.columns), file)
            csv_files.write_rows(table, file, on_share)
        self.columns = _merged(self.columns, list(table.columns))
        self._parts.append((list(table.columns), len(table)))

    def finish(self, tick: Callable[[], None]) -> None:
        if all(columns == self.columns for columns, _ in self._parts):
            return
        ragged = self.path.replace(self.path.with_suffix(".part"))
        with self.path.open("wb") as file:
            csv_files.write_header(self.columns, file)
        limit = csv.field_size_limit(_LONGEST_CELL)
        try:
            with (
                ragged.open(encoding="utf-8", newline="") as old,
                self.path.open("a", encoding="utf-8", newline="") as new,
            ):
                rows, writer = islice(csv.reader(old), 1, None), csv.writer(new)
                for columns, count in self._parts:
                    tick()
                    places = [columns.index(name) if name in columns else None for name in self.columns]
                    writer.writerows(["" if at is None else row[at] for at in places] for row in islice(rows, count))
        finally:
            csv.field_size_limit(limit)
        ragged.unlink()


def _merged(columns: list[str], others: list[str]) -> list[str]:
    """Each new column goes before the known one that follows it."""
    merged, place = list(columns), len(columns)
    for column in reversed(others):
        if column in merged:
            place = merged.index(column)
        else:
            merged.insert(place, column)
    return merged
