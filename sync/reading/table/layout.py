"""How a log's lines fall into columns, learnt from a sample of them."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from ..text.cells import MISSING, MIXED, SPACES, could_be_grouped, parse_number, parse_stamp, split_cells
from .model import TEXT, Kind
from .notation import hexadecimal_columns, parse_hexadecimal, unit_after, usual_unit
from .words import FIRST_WORD, Words

DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces", MIXED: "mixed marks"}
UNREADABLE = "a value that cannot be read"
_TRUTHS = {"true": 1.0, "false": 0.0}


class Damaged(Exception):
    """A line that is not a row of the table. The message is the reason."""


@dataclass(frozen=True, eq=False)
class Layout:
    delimiter: str
    kinds: tuple[Kind, ...]
    usual_cells: int  # on a line; `kinds` goes further where the header names more
    decimal: str = "."
    grouping: str = ""  # the mark between thousands, if it could be taken for a decimal mark
    units: dict[int, str] = field(default_factory=dict)  # by column, where every cell ends in one
    hexadecimal: frozenset[int] = frozenset()
    marked: frozenset[int] = frozenset()  # sparse columns that are known to hold words
    is_ragged: bool = False  # a line may stop after any value
    words: Words = field(default_factory=Words)

    @cached_property
    def _valued(self) -> list[int]:
        return [n for n, kind in enumerate(self.kinds) if kind in ("number", "stamp")]

    @cached_property
    def fewest_cells(self) -> int:
        return 1 if self.is_ragged else 1 + self._valued[-1]

    @cached_property
    def only_numbers(self) -> bool:
        return not (self.grouping or self.units or self.hexadecimal) and set(self.kinds) <= {"number", "sparse"}

    def parse(self, line: str) -> list[float]:
        return self.parse_cells(split_cells(line, self.delimiter))

    def parse_cells(self, cells: list[str]) -> list[float]:
        """A value for each column, NaN for an empty cell."""
        if self.only_numbers and len(cells) == len(self.kinds) and "_" not in "".join(cells):
            try:
                return [float(cell) if cell else math.nan for cell in cells]
            except ValueError:
                pass
        if len(cells) < self.fewest_cells:
            raise Damaged("too few values" if _mostly_values(cells) else TEXT)
        if any(parse_number(cell) is not None for cell in cells[len(self.kinds) :]):
            raise Damaged("too many values" if _mostly_values(cells) else TEXT)
        cells = (cells + [""] * len(self.kinds))[: len(self.kinds)]
        values = [self.value_of(cell, column) for column, cell in enumerate(cells)]
        if None in values:
            raise Damaged(UNREADABLE if _mostly_values(cells) else TEXT)
        return [value for value in values if value is not None]

    def value_of(self, cell: str, column: int) -> float | None:
        kind = self.kinds[column]
        if kind == "text":
            return self.words.value_of(cell)
        if kind == "stamp":
            value = parse_stamp(cell)
        elif column in self.hexadecimal:
            value = parse_hexadecimal(cell)
        else:
            value = _number(cell.removesuffix(self.units.get(column, "")).replace(self.grouping, ""))
        if value is not None:
            return value
        # A word at the start of a line is more often a title or a setting than a mark.
        may_be_mark = kind == "sparse" and (column > self._valued[0] or column in self.marked)
        return self.words.value_of(cell) if may_be_mark or cell.lower() in MISSING else None

    def is_row(self, line: str) -> bool:
        try:
            return any(abs(value) < FIRST_WORD for value in self.parse(line))
        except Damaged:
            return False


def find_layout(sample: list[str], delimiters: Iterable[str] = DELIMITER_NAMES) -> Layout | None:
    """The delimiter that leaves most of the text in cells that can be read. None if no column holds values."""
    best: tuple[float, str, list[list[str]]] = (0.0, "", [])
    all_digits = sum(map(_digits, sample))
    for delimiter in delimiters:
        if 1.1 * best[0] >= all_digits:
            break
        if delimiter not in (SPACES, MIXED) and not any(delimiter in line for line in sample):
            continue
        rows = _usual_rows([split_cells(line, delimiter) for line in sample])
        if not rows or (len(rows[0]) == 1 and delimiter not in (SPACES, MIXED)):
            continue
        tried = rows[:: 1 + len(rows) * len(rows[0]) // 1000]
        read = sum(_digits(cell) for row in tried for cell in row if _may_be_value(cell))
        score = read * len(rows) / len(tried) * (0.75 if delimiter == MIXED else 1)
        if score > 1.1 * best[0]:
            best = (score, delimiter, rows)
    _, delimiter, rows = best
    columns = list(zip(*rows, strict=True))
    hexadecimal = hexadecimal_columns(columns)
    units = {n: unit for n, cells in enumerate(columns) if n not in hexadecimal and (unit := usual_unit(cells))}
    columns = [
        tuple(c.removesuffix(units[n]) for c in cells) if n in units else cells for n, cells in enumerate(columns)
    ]
    kinds = tuple("number" if n in hexadecimal else _column_kind(cells) for n, cells in enumerate(columns))
    if not {"number", "stamp"} & set(kinds):
        return None
    numbers = [cells for cells, kind in zip(columns, kinds, strict=True) if kind == "number"]
    return Layout(delimiter, kinds, len(kinds), *_marks(numbers), units, hexadecimal)


def _may_be_value(cell: str) -> bool:
    is_count = bool(re.search(r"\d", cell)) and parse_hexadecimal(cell) is not None
    return is_count or _kind(cell) in ("number", "stamp") or bool(unit_after(cell))


def _usual_rows(rows: list[list[str]]) -> list[list[str]]:
    """Those of the commonest width, among the rows that begin like data or are mostly values."""
    rows = [row for row in rows if any(map(_may_be_value, row))]
    rows = [row for row in rows if not row[0].startswith(("#", "//"))] or rows
    widths = Counter(len(row) for row in rows)
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    return [row for row in rows if len(row) == usual]


def _digits(cell: str) -> int:
    return sum(map(cell.count, "0123456789"))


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


def _marks(columns: list[tuple[str, ...]]) -> tuple[str, str]:
    """The decimal mark, and the mark between thousands: `1,234` is a whole number beside `0.5`, or under `980`."""
    with_mark = {mark: [cell for cells in columns for cell in cells if mark in cell] for mark in ".,"}
    is_decimal = {mark: not all(could_be_grouped(cell, mark) for cell in with_mark[mark]) for mark in ".,"}
    for decimal, other in (".,", ",."):
        if is_decimal[decimal] and not is_decimal[other]:
            return decimal, other if with_mark[other] else ""
    for decimal, other in (".,", ",."):
        marked = [cells for cells in columns if any(other in cell for cell in cells)]
        if not is_decimal[other] and any(re.fullmatch(r"[5-9]\d\d", cell) for cells in marked for cell in cells):
            return decimal, other
    return "," if len(with_mark[","]) > len(with_mark["."]) else ".", ""


def _mostly_values(cells: list[str]) -> bool:
    """Whether a line was a sample. A word with the same value for each channel, as in LabVIEW's headers, was not."""
    filled = [cell for cell in cells if cell]
    is_setting = bool(filled) and bool(re.fullmatch(r"[^\W\d]\w+", filled[0], re.ASCII)) and len(set(filled[1:])) == 1
    return not is_setting and 2 * sum(bool(re.match(r"[-+.]*\d|[-+.]$", cell)) for cell in filled) >= len(filled)
