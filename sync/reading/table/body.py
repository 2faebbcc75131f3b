"""The rows of a delimited log as numbers. Large files go through pandas' parser wherever their lines are whole."""

import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...model import Floats, LogError
from ..text.cells import MIXED, SPACES, split_cells
from ..text.decoding import Text
from ..text.limits import MAX_CELLS
from .layout import Damaged, Layout
from .model import TEXT, Ints
from .words import FIRST_WORD

if TYPE_CHECKING:
    import pandas as pd

_BLOCKS_AT_ONCE = 8
_WORTH_PANDAS_BYTES = 1_000_000  # a smaller file is read in less time than pandas takes to load
_WORTH_PANDAS_LINES = 400
_USUAL_BLANKS = ["", "-", "nan", "NaN", "NA", "null"]


@dataclass(eq=False)
class Body:
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))
    lines: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))  # the index of each row's line
    skipped: dict[int, str] = field(default_factory=dict)  # why a line that is not blank is no row
    remarks: dict[int, str] = field(default_factory=dict)  # the words after a line's last column


def read_body(text: Text, layout: Layout, data_from: int) -> Body:
    body = Body()
    parts = [(np.empty((0, len(layout.kinds))), np.empty(0, dtype=np.intp))]
    cells = first = 0
    for block in _blocks(text, layout):
        indices = first + np.arange(len(block.is_whole))
        first += len(indices)
        wanted, whole = indices >= data_from, block.is_whole
        if wanted.all() and (parsed := _values_of(block.frame, layout)) is not None:
            found = [(parsed, indices[whole])]
        else:
            found = [*_in_bulk(block.lines(wanted & whole), indices[wanted & whole], layout, body)]
        if (odd := wanted & ~whole).any():
            found.append(_one_by_one(block.lines(odd), indices[odd], layout, body))
        values, rows = _in_order(found)
        if not np.isfinite(values).all():
            values[np.isinf(values)] = np.nan
            has_number = (values < FIRST_WORD).any(axis=1)
            if not has_number.all():
                body.skipped |= dict.fromkeys(rows[~has_number & (values >= FIRST_WORD).any(axis=1)].tolist(), TEXT)
                values, rows = values[has_number], rows[has_number]
        parts.append((values, rows))
        if (cells := cells + values.size) > MAX_CELLS:
            raise LogError(f"{text.origin} has more than the limit of {MAX_CELLS:,} cells. Export fewer channels.")
    body.values, body.lines = _joined(parts)
    return body


@dataclass(frozen=True, eq=False)
class _Block:
    data: bytes
    starts: Ints  # of its lines, and then its end
    is_whole: NDArray[np.bool_]  # for each line: whether it has the usual number of cells, and pandas is to parse it
    frame: "pd.DataFrame | None"  # of those lines, if pandas could

    def lines(self, wanted: NDArray[np.bool_]) -> list[str]:
        spans = zip(self.starts[:-1][wanted].tolist(), self.starts[1:][wanted].tolist(), strict=True)
        return [self.data[start : stop - 1].decode(errors="replace") for start, stop in spans]


def _blocks(text: Text, layout: Layout) -> Iterator[_Block]:
    """Whole lines go to pandas as bytes, since making a string of each would take as long again."""
    in_bulk = len(text.data) > _WORTH_PANDAS_BYTES and layout.delimiter != MIXED and not layout.grouping

    def parse(span: slice) -> _Block:
        data = text.data[span] if text.data.endswith(b"\n", 0, span.stop) else text.data[span] + b"\n"
        codes = np.frombuffer(data, np.uint8)
        starts = np.append(0, np.flatnonzero(codes == ord("\n")) + 1)
        if not in_bulk:
            return _Block(data, starts, np.zeros(len(starts) - 1, dtype=bool), None)
        if layout.delimiter == SPACES:
            ends = np.flatnonzero((codes[1:] <= ord(" ")) & (codes[:-1] > ord(" ")))
        else:
            is_mark, rows = codes == ord(layout.delimiter), len(starts) - 1
            is_flawless = np.count_nonzero(is_mark) == rows * (layout.usual_cells - 1)  # or pandas finds a long line
            if is_flawless and (frame := _frame_of(data, rows, layout)) is not None:
                return _Block(data, starts, np.ones(rows, dtype=bool), frame)
            ends = np.flatnonzero(is_mark)
        is_whole = np.diff(np.searchsorted(ends, starts)) + (layout.delimiter != SPACES) == layout.usual_cells
        edges = starts[np.flatnonzero(np.diff(is_whole, prepend=False, append=False))].tolist()
        whole = b"".join(data[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True))
        return _Block(data, starts, is_whole, _frame_of(whole, int(is_whole.sum()), layout))

    if not in_bulk:
        yield from map(parse, text.block_spans())
        return
    spans = list(text.block_spans())
    with ThreadPoolExecutor(2) as pool:  # the parser lets go of the interpreter's lock
        for first in range(0, len(spans), _BLOCKS_AT_ONCE):
            yield from pool.map(parse, spans[first : first + _BLOCKS_AT_ONCE])


def _in_order(parts: list[tuple[Floats, Ints]]) -> tuple[Floats, Ints]:
    """Often the odd lines give no rows, and nothing need be moved."""
    filled = [part for part in parts if len(part[1])] or parts
    if len(filled) == 1:
        return filled[0]
    values, rows = _joined(filled)
    order = np.argsort(rows, kind="stable")
    return values[order], rows[order]


def _joined(parts: list[tuple[Floats, Ints]]) -> tuple[Floats, Ints]:
    """Column by column in memory, as pandas gives the values and as they are used."""
    rows = np.concatenate([part[1] for part in parts])
    values = np.empty((len(rows), parts[0][0].shape[1]), order="F")
    return np.concatenate([part[0] for part in parts], out=values), rows


def _one_by_one(lines: list[str], indices: Ints, layout: Layout, body: Body) -> tuple[Floats, Ints]:
    rows, kept = [], []
    for index, line in zip(indices.tolist(), lines, strict=True):
        if line.strip(' \t,;|"'):
            cells = split_cells(line, layout.delimiter)
            try:
                rows.append(layout.parse_cells(cells))
            except Damaged as damage:
                body.skipped[index] = str(damage)
                continue
            kept.append(index)
            if any(cells[len(layout.kinds) :]):
                body.remarks[index] = "".join(filter(str.isprintable, " ".join(cells[len(layout.kinds) :]))).strip()
    return np.array(rows, dtype=float).reshape(-1, len(layout.kinds)), np.array(kept, dtype=np.intp)


def _in_bulk(lines: list[str], indices: Ints, layout: Layout, body: Body) -> Iterator[tuple[Floats, Ints]]:
    """Runs with a fault in them are cut smaller, until the few lines round it are read one by one."""
    if len(lines) < _WORTH_PANDAS_LINES:
        yield _one_by_one(lines, indices, layout, body)
    elif (values := _values_of(_frame_of("\n".join(lines).encode(), len(lines), layout), layout)) is not None:
        yield values, indices
    else:
        size = len(lines) // 8 + 1
        for start in range(0, len(lines), size):
            yield from _in_bulk(lines[start : start + size], indices[start : start + size], layout, body)


def _worded_columns(layout: Layout) -> list[int]:
    """Those whose cells pandas cannot turn into numbers."""
    kinds = layout.kinds[: layout.usual_cells]
    return [n for n, kind in enumerate(kinds) if kind != "number" or n in layout.units or n in layout.hexadecimal]


def _frame_of(data: bytes, rows: int, layout: Layout) -> "pd.DataFrame | None":
    import pandas as pd

    worded, width = _worded_columns(layout), layout.usual_cells
    blanks: dict[Any, list[str]] = {n: _USUAL_BLANKS for n in range(width) if n not in worded}
    # Columns of words repeat a few, which pandas then gives only once.
    types: dict[Any, Any] = {n: object if layout.kinds[n] in ("number", "stamp") else "category" for n in worded}
    try:
        frame = pd.read_csv(
            io.BytesIO(data),
            sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
            header=None,
            dtype=dict.fromkeys(blanks, float) | types if worded else float,
            decimal=layout.decimal,
            na_values=blanks,
            keep_default_na=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except (ValueError, TypeError, IndexError):
        return None
    return frame if frame.shape == (rows, width) else None


def _values_of(frame: "pd.DataFrame | None", layout: Layout) -> Floats | None:
    if frame is None:
        return None
    worded = _worded_columns(layout)
    if not worded and layout.usual_cells == len(layout.kinds):
        return frame.to_numpy(float, copy=True)
    values = np.empty((len(frame), len(layout.kinds)), order="F")
    values[:, layout.usual_cells :] = np.nan
    for n in range(layout.usual_cells):
        if n not in worded:
            values[:, n] = frame[n].to_numpy()
            continue
        places, cells = frame[n].factorize(use_na_sentinel=False)
        distinct = [layout.value_of(str(cell).strip(), n) for cell in cells.tolist()]
        if None in distinct:
            return None
        values[:, n] = np.array(distinct, dtype=float)[places]
    return values
