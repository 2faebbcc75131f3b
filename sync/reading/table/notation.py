"""Numbers that are not written plainly: with their unit in every cell, or in hexadecimal."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model import Floats
from ..text.decoding import Text
from ..text.names import is_unit

_WITH_UNIT = re.compile(r"[-+−]?\d[\d.,]{0,24}(?:[eE][-+]?\d{1,3})? ?([^\d\s.,:+-][^\s:]{0,11})")
_HEXADECIMAL = re.compile(r"(?:0[xX])?[0-9a-fA-F]{1,8}")
_FEWEST_COUNTS = 4  # fewer values than this are addresses, not counts


def unit_after(cell: str) -> str:
    """`g`, for `0.998 g`."""
    found = _WITH_UNIT.fullmatch(cell)
    return found[1] if found and is_unit(found[1]) else ""


def usual_unit(cells: Sequence[str]) -> str:
    units = Counter(unit_after(cell) for cell in cells if cell and not cell[-1].isdigit())
    return next((unit for unit, count in units.items() if 2 * count > sum(map(bool, cells))), "")


def with_units_joined(text: Text, sample: list[str]) -> Text | None:
    """Where spaces part the values too, `0.998 g` would be two cells. None if the lines have no such units."""
    after = Counter(
        word for line in sample for word in set(re.findall(r"\d +([^\d\s.:+-]\S{0,11})(?!\S)", line[:5000]))
    )
    units = [re.escape(word) for word, count in after.items() if count > 0.8 * len(sample) and is_unit(word)]
    if not units:
        return None
    data = re.sub(rf"(?<=\d) +(?=(?:{'|'.join(units)})(?!\S))".encode(), b"", text.data)
    return replace(text, data=data) if len(data) < len(text.data) else None


def parse_hexadecimal(cell: str) -> float | None:
    return float(int(cell, 16)) if _HEXADECIMAL.fullmatch(cell) else None


def hexadecimal_columns(columns: Sequence[Sequence[str]]) -> frozenset[int]:
    """Letters among the digits prove a column. One beside it that varies too little to show any goes with it."""
    proved, quiet = set[int](), set[int]()
    for n, cells in enumerate(columns):
        if cells[0].isdecimal() and "".join(cells).isdecimal():  # the usual case, done quickly
            if len(set(cells)) <= 10 and len(cells[0]) <= 8:
                quiet.add(n)
            continue
        counts = {cell for cell in cells if _HEXADECIMAL.fullmatch(cell)}
        if sum(cell in counts for cell in cells) > 0.9 * len(cells):
            lettered = {cell for cell in counts if not re.fullmatch(r"\d+(?:[eE]\d+)?", cell)}
            is_proof = lettered and len(counts) >= _FEWEST_COUNTS and any(re.search(r"\d", cell) for cell in lettered)
            (proved if is_proof else quiet).add(n)
    # A sketch that prints `0x` prints it before every count.
    prefixed = {n for n in proved | quiet if columns[n][0][:2].lower() == "0x"}
    if proved <= prefixed:
        return frozenset(prefixed if proved else ())
    padded = {n for n in quiet if any(len(cell) > 1 and cell[0] in "0Ff" for cell in columns[n])}
    return frozenset(proved | (quiet if len(proved) > 1 else padded))


def with_signs(values: Floats, columns: list[int]) -> bool:
    """Turn two's complement into negative numbers, in place, at each width for which the signals are smoother so."""
    tops = {n: float(np.nanmax(values[:, n], initial=0)) for n in columns}
    changed = False
    for whole in (2.0**8, 2.0**16, 2.0**24, 2.0**32):
        if alike := [n for n in columns if whole / 2 <= tops[n] < whole]:
            plain = values[:, alike]
            signed = np.where(plain >= whole / 2, plain - whole, plain)
            plain_path, signed_path = (np.nansum(np.abs(np.diff(each, axis=0))) for each in (plain, signed))
            if signed_path < plain_path / 2 or (whole > 2**24 and np.nanmax(np.abs(signed)) < 2**24):
                values[:, alike], changed = signed, True
    return changed
