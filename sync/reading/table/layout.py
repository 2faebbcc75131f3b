"""How a log's lines fall into columns, learnt from a sample of them."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ..text.cells import MISSING, MIXED, SPACES, could_be_grouped, parse_number, parse_stamp, split_cells

Kind = Literal["number", "stamp", "text", "sparse"]  # a sparse column is empty in the sample
DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces", MIXED: "mixed marks"}
_TRUTHS = {"true": 1.0, "false": 0.0}
_MAX_WORDS = 1000


class Damaged(Exception):
    """A line that is not a row of the table. The message is the reason."""


@dataclass(frozen=True, eq=False)
class Layout:
    delimiter: str
    kinds: tuple[Kind, ...]
    usual_cells: int  # on a line; `kinds` goes further where the header names more
    decimal: str = "."
    grouping: str = ""  # the mark between thousands, if it could be taken for a decimal mark
    words: dict[str, int] = field(default_factory=dict)  # a cell of a text column is held as its number here

    @cached_property
    def fewest_cells(self) -> int:
        return 1 + max(n for n, kind in enumerate(self.kinds) if kind in ("number", "stamp"))

    @cached_property
    def only_numbers(self) -> bool:
        return not self.grouping and set(self.kinds) <= {"number", "sparse"}

    def parse(self, line: str) -> list[float]:
        """A value for each column, NaN for an empty cell."""
        cells = split_cells(line, self.delimiter)
        if self.only_numbers and len(cells) == len(self.kinds) and "_" not in line:
            try:
                return [float(cell) if cell else math.nan for cell in cells]
            except ValueError:
                pass
        if len(cells) < self.fewest_cells:
            raise Damaged("too few values" if _mostly_values(cells) else "text")
        if any(parse_number(cell) is not None for cell in cells[len(self.kinds) :]):
            raise Damaged("too many values" if _mostly_values(cells) else "text")
        cells = (cells + [""] * len(self.kinds))[: len(self.kinds)]
        values = [self.value_of(cell, column) for column, cell in enumerate(cells)]
        if None in values:
            raise Damaged("a value that cannot be read" if _mostly_values(cells) else "text")
        return [value for value in values if value is not None]

    def value_of(self, cell: str, column: int) -> float | None:
        kind = self.kinds[column]
        if kind == "text":
            return self.words.setdefault(cell, len(self.words)) if len(self.words) < _MAX_WORDS else _MAX_WORDS
        value = parse_stamp(cell) if kind == "stamp" else _number(cell.replace(self.grouping, ""))
        is_remark = kind == "sparse" and column >= self.fewest_cells
        return math.nan if value is None and (is_remark or cell.lower() in MISSING) else value

    def is_row(self, line: str) -> bool:
        try:
            values = self.parse(line)
        except Damaged:
            return False
        return any(math.isfinite(value) for value, kind in zip(values, self.kinds, strict=True) if kind != "text")


def find_layout(sample: list[str]) -> Layout | None:
    """The delimiter that leaves most of the text in cells that can be read. None if no column holds values."""
    best: tuple[float, str, list[list[str]]] = (0.0, "", [])
    for delimiter in DELIMITER_NAMES:
        if delimiter not in (SPACES, MIXED) and not any(delimiter in line for line in sample):
            continue
        rows = _usual_rows([split_cells(line, delimiter) for line in sample])
        if not rows or (len(rows[0]) == 1 and delimiter not in (SPACES, MIXED)):
            continue
        tried = rows[:: 1 + len(rows) * len(rows[0]) // 1000]
        read = sum(_digits(cell) for row in tried for cell in row if _kind(cell) in ("number", "stamp"))
        score = read * len(rows) / len(tried) * (0.75 if delimiter == MIXED else 1)
        if score > 1.1 * best[0]:
            best = (score, delimiter, rows)
    _, delimiter, rows = best
    kinds = tuple(_column_kind(column) for column in zip(*rows, strict=True))
    if not {"number", "stamp"} & set(kinds):
        return None
    numbers = [cell for row in rows for cell, kind in zip(row, kinds, strict=True) if kind == "number"]
    return Layout(delimiter, kinds, len(kinds), *_marks(numbers))


def _usual_rows(rows: list[list[str]]) -> list[list[str]]:
    """Those of the commonest width, among the rows that begin like data or are mostly values."""
    rows = [row for row in rows if any(_kind(cell) in ("number", "stamp") for cell in row)]
    rows = [row for row in rows if not row[0].startswith(("#", "//"))] or rows
    widths = Counter(len(row) for row in rows)
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    return [row for row in rows if len(row) == usual]


def _digits(cell: str) -> int:
    return sum(map(str.isdigit, cell))


def _number(cell: str) -> float | None:
    value = parse_number(cell)
    return _TRUTHS.get(cell.lower()) if value is None else value


def _kind(cell: str) -> Kind:
    if _number(cell) is not None:
        return "number"
    if cell.lower() in MISSING:
        return "sparse"
    return "text" if parse_stamp(cell) is None else "stamp"


def _column_kind(cells: tuple[str, ...]) -> Kind:
    kinds = Counter(map(_kind, cells))
    empty = kinds.pop("sparse", 0)
    if not kinds or (set(kinds) == {"text"} and empty > 0.5 * len(cells)):
        return "sparse"
    return max(kinds, key=lambda kind: (kinds[kind], kind != "text"))


def _marks(numbers: list[str]) -> tuple[str, str]:
    """The decimal mark, and the mark between thousands: `1,234` is a whole number beside `0.5`."""
    with_mark = {mark: [cell for cell in numbers if mark in cell] for mark in ".,"}
    is_decimal = {mark: not all(could_be_grouped(cell, mark) for cell in with_mark[mark]) for mark in ".,"}
    for decimal, other in (".,", ",."):
        if is_decimal[decimal] and not is_decimal[other]:
            return decimal, other if with_mark[other] else ""
    return "," if len(with_mark[","]) > len(with_mark["."]) else ".", ""


def _mostly_values(cells: list[str]) -> bool:
    """Whether a line was a sample. A word with the same value for each channel, as in LabVIEW's headers, was not."""
    filled = [cell for cell in cells if cell]
    is_setting = bool(filled) and bool(re.fullmatch(r"[^\W\d]\w+", filled[0], re.ASCII)) and len(set(filled[1:])) == 1
    return not is_setting and 2 * sum(cell[0] in "0123456789-+." for cell in filled) >= len(filled)
