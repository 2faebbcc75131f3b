"""Logs that name each value where it stands: `heel: 512, toe: 40`, on one line or over several."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..text.cells import DATE, MISSING, TIME_OF_DAY, parse_number, parse_stamp
from ..text.decoding import Text
from ..text.names import is_unit, unit_in
from .body import Body
from .layout import Layout
from .model import TEXT, Kind
from .words import Words

_ADDRESS = r"(?:[0-9A-Fa-f]{2}:){5}[0-9A-Fa-f]{2}"  # a radio's, whose colons mark no labels
# A number that is not part of a word, a unit or a label such as `FSR 2:`; or a word that is all of a label's value.
_VALUE = re.compile(
    rf"(?<![\w.^/(])({_ADDRESS}|(?:{DATE}[T ])?{TIME_OF_DAY}"
    r"|(?>[-+]?(?:\d+(?:\.\d*|,\d+(?![,.\d]))?|\.\d+)(?:[eE][-+]?\d+)?)(?!\.| ?[:=]| ?\([^()]{0,12}\) ?[:=])"
    r"|(?<=[:= ])(?:nan|-?inf|ovf|null)\b"
    r"""|(?:(?<=[:=])|(?<=[:=][ "])|(?<=: "))[A-Za-z][\w -]{0,30}?(?="? ?(?:[,;|\t}]|$))"""
    r"|(?<==)[A-Za-z]\w{0,30}(?= \w+=))"
)
_POINT_VALUE = re.compile(_VALUE.pattern.replace(r"|,\d+(?![,.\d])", ""))
_LABEL_END = re.compile(r"[^\W\d].{0,40}[:=][\s\[(]*$")
_MAX_LINES_OF_A_ROW = 32
UNUSUAL_LABELS = "not the usual labels"

Wording = tuple[str, ...]  # the text round a line's values


@dataclass(frozen=True, eq=False)
class Labelled:
    wordings: tuple[Wording, ...]  # of the lines that make one row, in order
    kinds: tuple[Kind, ...]
    value: re.Pattern[str]
    words: Words = field(default_factory=Words)

    @cached_property
    def first_columns(self) -> dict[Wording, int]:
        counts = [len(wording) - 1 for wording in self.wordings]
        return {wording: sum(counts[:n]) for n, wording in enumerate(self.wordings)}

    def names_and_units(self) -> tuple[list[str], list[str]]:
        pairs = [pair for wording in self.wordings for pair in _names_and_units(wording)]
        return [name for name, _ in pairs], [unit for _, unit in pairs]

    def parse(self, line: str) -> tuple[int, list[float]] | None:
        """The column at which the line's values belong, and those values. None for any other line."""
        wording, cells = _take_apart(line, self.value)
        column = self.first_columns.get(wording)
        if column is None:
            return None
        return column, [self._value_of(cell, kind) for cell, kind in zip(cells, self.kinds[column:], strict=False)]

    def _value_of(self, cell: str, kind: Kind) -> float:
        if kind == "text" or (kind == "sparse" and cell[0].isalpha()):
            return self.words.value_of(cell)
        value = parse_stamp(cell) if ":" in cell else parse_number(cell)
        return math.nan if value is None else value


def find_labelled(sample: list[str], head: list[str], layout: Layout | None) -> Labelled | None:
    """None unless the lines have labels, and more values than a split at delimiters finds."""
    if 2 * sum(":" in line or "=" in line for line in sample) < len(sample):
        return None
    decimal_commas = not any(re.search(r"\d\.\d|\d,\d+,\d", line) for line in sample)
    value = _VALUE if decimal_commas else _POINT_VALUE
    lines = [_take_apart(line[:20_000], value) for line in sample]
    counts = Counter(wording for wording, cells in lines if cells)
    most = max(counts.values(), default=0)
    usual = [wording for wording, count in counts.items() if count > 0.6 * most]
    if not 0 < len(usual) <= _MAX_LINES_OF_A_ROW or (most < 2 and len(usual) > 1):
        return None
    labels = sum(bool(_LABEL_END.search(text)) for wording in usual for text in wording[:-1])
    if not labels or 2 * sum(counts[wording] for wording in usual) < sum(counts.values()):
        return None
    if layout and layout.delimiter in ",;\t|" and layout.kinds.count("number") > 2 * labels:
        return None
    order = list(dict.fromkeys([*(_take_apart(line[:20_000], value)[0] for line in head[:200]), *usual]))
    usual.sort(key=order.index)
    columns = [zip(*(cells for own, cells in lines if own == wording and cells), strict=True) for wording in usual]
    kinds = tuple(_kind(cells) for own in columns for cells in own)
    return Labelled(tuple(usual), kinds, value) if {"number", "stamp"} & set(kinds) else None


def _kind(cells: tuple[str, ...]) -> Kind:
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    words = sum(cell[0].isalpha() or bool(re.fullmatch(_ADDRESS, cell)) for cell in filled)
    if words or not filled:
        return "text" if 2 * words > len(cells) else "sparse"
    return "stamp" if ":" in filled[-1] else "number"


def read_labelled(text: Text, labelled: Labelled) -> Body:
    """A row ends when one of its lines comes round again."""
    width, skipped = len(labelled.kinds), dict[int, str]()
    blocks, indices, rows = [], [], list[list[float]]()
    reached = width
    for first, lines in text.blocks():
        for index, line in enumerate(lines, first):
            parsed = labelled.parse(line)
            if parsed is None:
                if line.strip(" \t,;"):
                    skipped[index] = UNUSUAL_LABELS if re.search(r"[:=] *-?\d", line) else TEXT
                continue
            column, values = parsed
            if column < reached:
                rows.append([math.nan] * width)
                indices.append(index)
            reached = column + len(values)
            rows[-1][column:reached] = values
        blocks.append(np.array(rows[:-1], dtype=float).reshape(-1, width))
        rows = rows[-1:]
    blocks.append(np.array(rows, dtype=float).reshape(-1, width))
    return Body(np.concatenate(blocks), np.array(indices, dtype=np.intp), skipped)


def _take_apart(line: str, value: re.Pattern[str]) -> tuple[Wording, list[str]]:
    parts = value.split(line.rstrip(" \t,;"))
    return tuple(part.strip().replace('"', "").strip() for part in parts[::2]), parts[1::2]


def _names_and_units(wording: Wording) -> list[tuple[str, str]]:
    """The text between two values is the unit of the first, if it begins with one, and the name of the second."""
    units, labels = [], [wording[0]]
    for text in wording[1:]:
        first, rest = [*re.split(r"[\s,;|]+", text, maxsplit=1), ""][:2]
        has_unit = is_unit(first) and not rest.startswith((":", "="))
        units.append(first if has_unit else "")
        labels.append(rest if has_unit else text)
    names = [" ".join(re.sub(r"""[,;|:="'{}>]|^[\])]|[\[(]\s*$""", " ", label).split()) for label in labels[:-1]]
    group, first = "", 0
    for n, name in enumerate(names):  # `Accel X: 1, Y: 2` and `accel: 1, 2` name the sensor once
        if re.fullmatch(r"[yzYZ]?", name) and group:
            names[n] = f"{group} {name or n + 1}"
            units[first:n] = [unit or units[n] for unit in units[first:n]]
        else:
            group, first = re.sub(r"[ _]?[xX]$", "", name), n
    return [(name, unit or unit_in(name)) for name, unit in zip(names, units, strict=True)]
