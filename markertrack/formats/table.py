"""A table of text cells under a header, with messages that name the cell."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.siblings import sync
from markertrack.errors import InputError

HEADER_SEARCH_ROWS = 50
_UNKNOWN = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "-nan", "-nan(ind)")
_LARGEST = 1e13
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(?:[.,]\d{3})+")


def read_cells(path: Path, max_bytes: int = 200_000_000, max_columns: int = 1000) -> list[list[str]]:
    try:
        return sync.read_rows(path, max_bytes, max_columns=max_columns)
    except sync.LogError as error:
        raise InputError(str(error)) from error


def plain_name(text: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


class Section(NamedTuple):
    title: str
    start: int  # the row of its title
    stop: int


def sections(cells: list[list[str]]) -> list[Section]:
    """Those of a Vicon export, where a title stands alone in its row, above the rate."""
    starts = [
        at
        for at, (row, below) in enumerate(pairwise(cells))
        if row[:1] and row[0][:1].isalpha() and not any(row[1:]) and below and not any(below[2:])
        if sync.parse_number(below[0]) is not None
    ]
    return [Section(cells[start][0][:40], start, stop) for start, stop in pairwise([*starts, len(cells)])]


def _ungrouped(texts: list[str]) -> list[str]:
    """1,234 is over a thousand in a column that also holds 999.5."""
    joined = "".join(texts)
    if "," not in joined or "." not in joined:
        return texts
    for mark, other in (",.", ".,"):
        alone = {text for text in texts if mark in text and other not in text}
        if all(_GROUPED.fullmatch(text) for text in alone) and not any(
            text.find(mark) > text.find(other) >= 0 for text in texts
        ):
            return [text.replace(mark, "") if text in alone else text for text in texts]
    return texts


@dataclass(frozen=True)
class Table:
    path: Path
    names: list[str]
    rows: list[tuple[int, list[str]]]  # each with its number in the file

    @classmethod
    def below(cls, path: Path, cells: list[list[str]], header_row: int, names: list[str]) -> "Table":
        header = cells[header_row]
        rows = [(number, row) for number, row in enumerate(cells, 1) if number > header_row + 1 and any(row)]
        for number, row in rows:
            if any(row[len(names) :]):
                raise InputError(
                    f"{path}, row {number}, has more cells than the header. "
                    "If its numbers have decimal commas, save it with semicolons between the cells."
                )
        return cls(path, names, [(number, row) for number, row in rows if row != header])

    def find(self, *plain_names: str) -> int | None:
        names = [plain_name(name) for name in self.names]
        return next((names.index(name) for name in plain_names if name in names), None)

    def without(self, column: int) -> "Table":
        return replace(self, names=[name if at != column else "" for at, name in enumerate(self.names)])

    def texts(self, column: int | None) -> list[str]:
        return [row[column] if column is not None and column < len(row) else "" for _, row in self.rows]

    def numbers(self, column: int, *, required: bool = False) -> Floats:
        """NaN for an empty cell, unless one is required."""
        values = np.full(len(self.rows), np.nan)
        for index, text in enumerate(_ungrouped(self.texts(column))):
            if required or text.casefold() not in _UNKNOWN:
                value = sync.parse_number(text)
                if value is None or abs(value) > _LARGEST:
                    raise self.fault(index, f"{self.names[column]} is {text[:40]!r}, not a usable number. Correct it.")
                values[index] = value
        return values

    def fault(self, index: int, what: str) -> InputError:
        return InputError(f"{self.path}, row {self.rows[index][0]}: {what}")
