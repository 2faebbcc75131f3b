"""Words among a table's numbers. While rows are parsed, a word is held as a number that no sensor could give."""

from dataclasses import replace

import numpy as np

from ..text.cells import MISSING
from .model import Column

FIRST_WORD = 2.0**200  # the others are its multiples
_GARBAGE = 1e30  # no sensor or clock reads this much, and sums of such values overflow
_MAX_WORDS = 1_000_000
_MOST_CODES = 12  # numbers among words are codes like them, unless there are more than this


class Words:
    def __init__(self) -> None:
        self._values: dict[str, float] = {}
        self._words: list[str] = []

    def value_of(self, word: str) -> float:
        if word not in self._values:
            if word.lower() in MISSING:
                return np.nan
            if len(self._words) >= _MAX_WORDS and word != "…":
                return self.value_of("…")
            self._words.append(word)
            self._values[word] = FIRST_WORD * len(self._words)
        return self._values[word]

    def text_of(self, value: float) -> str:
        """The word, or else the number written out."""
        number = value / FIRST_WORD
        if 1 <= number <= len(self._words) and number.is_integer():
            return self._words[int(number) - 1]
        return repr(value).removesuffix(".0") if abs(value) <= _GARBAGE else ""

    def resolved(self, column: Column) -> list[Column]:
        """The column as numbers or as text. One that holds both a signal and marks gives two."""
        values = column.values
        beyond = (values > _GARBAGE) | (values < -_GARBAGE)
        if column.kind not in ("text", "sparse") or not (column.kind == "text" or (values >= FIRST_WORD).any()):
            values[beyond] = np.nan
            return [column]
        numbers = np.unique(values[~beyond & ~np.isnan(values)])
        if len(numbers) <= _MOST_CODES:  # a lone zero stands for no mark
            return [self._as_text(replace(column, values=np.where(beyond | numbers.any(), values, np.nan)))]
        marks = replace(column, name=f"{column.name} marks", values=np.where(beyond, values, np.nan))
        values[beyond] = np.nan
        return [column, self._as_text(marks)]

    def _as_text(self, column: Column) -> Column:
        distinct = np.unique(column.values)
        texts = ["".join(filter(str.isprintable, self.text_of(value))) for value in distinct.tolist()]
        codes = {label: float(code) for code, label in enumerate(dict.fromkeys(filter(None, texts)))}
        values = np.array([codes.get(text, np.nan) for text in texts])[np.searchsorted(distinct, column.values)]
        return replace(column, kind="text", values=values, labels=tuple(codes))
