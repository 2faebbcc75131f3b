"""The rows of a delimited log as numbers. Large files go through pandas' parser wherever their lines are whole."""

import io
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Floats, LogError
from ..text.cells import MIXED, SPACES, split_cells
from ..text.decoding import Text
from ..text.limits import MAX_CELLS
from .layout import Damaged, Layout
from .model import TEXT, Ints
from .words import FIRST_WORD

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
    in_bulk = len(text.data) > _WORTH_PANDAS_BYTES and layout.delimiter != MIXED and not layout.grouping
    parts = [(np.empty((0, len(layout.kinds))), np.empty(0, dtype=np.intp))]
    cells = first = 0
    for span, flawless in _flawless_blocks(text, layout, in_bulk):
        if flawless is not None and first >= data_from:
            values, rows = flawless, first + np.arange(len(flawless))
            first += len(flawless)
        else:
            block = text.lines_in(span)
            lines, indices = np.array(block, dtype=object), first + np.arange(len(block))
            wanted = indices >= data_from
            whole = wanted & _usual_width(block, layout) if in_bulk else np.zeros(len(block), dtype=bool)
            found = [*_in_bulk(lines[whole].tolist(), indices[whole], layout, body)]
            found.append(_one_by_one(lines[wanted & ~whole].tolist(), indices[wanted & ~whole], layout, body))
            values, rows = _joined(found)
            first += len(block)
        if not np.isfinite(values).all() or (np.diff(rows) < 0).any():
            values[np.isinf(values)] = np.nan
            has_number = (values < FIRST_WORD).any(axis=1)
            body.skipped |= dict.fromkeys(rows[~has_number & (values >= FIRST_WORD).any(axis=1)].tolist(), TEXT)
            filled = np.flatnonzero(has_number)
            order = filled[np.argsort(rows[filled], kind="stable")]
            values, rows = values[order], rows[order]
        parts.append((values, rows))
        if (cells := cells + values.size) > MAX_CELLS:
            raise LogError(f"{text.origin} has more than the limit of {MAX_CELLS:,} cells. Export fewer channels.")
    body.values, body.lines = _joined(parts)
    return body


def _flawless_blocks(text: Text, layout: Layout, in_bulk: bool) -> Iterator[tuple[slice, Floats | None]]:
    """Each block with its values, if every cell is a number. Most are, and need not be split into lines."""
    spans = list(text.block_spans())
    is_plain = layout.only_numbers and layout.kinds == ("number",) * layout.usual_cells
    if not in_bulk or layout.delimiter == SPACES or not is_plain:
        yield from ((span, None) for span in spans)
        return
    import pandas as pd

    def parse(span: slice) -> Floats | None:
        data = text.data[span]
        codes = np.frombuffer(data, np.uint8)
        rows = int(np.count_nonzero(codes == ord("\n"))) + (not data.endswith(b"\n"))
        if np.count_nonzero(codes == ord(layout.delimiter)) != rows * (layout.usual_cells - 1):
            return None
        try:
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=layout.delimiter,
                decimal=layout.decimal,
                header=None,
                dtype=float,
                na_filter=False,
            )
        except (ValueError, TypeError):
            return None
        return frame.to_numpy(float, copy=True) if frame.shape == (rows, layout.usual_cells) else None

    with ThreadPoolExecutor(2) as pool:  # the parser lets go of the interpreter's lock
        yield from zip(spans, pool.map(parse, spans), strict=True)


def _joined(parts: list[tuple[Floats, Ints]]) -> tuple[Floats, Ints]:
    """Column by column in memory, as pandas gives the values and as they are used."""
    rows = np.concatenate([part[1] for part in parts])
    values = np.empty((len(rows), parts[0][0].shape[1]), order="F")
    return np.concatenate([part[0] for part in parts], out=values), rows


def _usual_width(lines: list[str], layout: Layout) -> NDArray[np.bool_]:
    if layout.delimiter == SPACES:
        return np.asarray(np.fromiter(map(len, map(str.split, lines)), int, len(lines)) == layout.usual_cells)
    delimiters = np.fromiter(map(str.count, lines, repeat(layout.delimiter)), int, len(lines))
    return np.asarray(delimiters == layout.usual_cells - 1)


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
    elif (values := _with_pandas(lines, layout)) is not None:
        yield values, indices
    else:
        size = len(lines) // 8 + 1
        for start in range(0, len(lines), size):
            yield from _in_bulk(lines[start : start + size], indices[start : start + size], layout, body)


def _with_pandas(lines: list[str], layout: Layout) -> Floats | None:
    import pandas as pd

    kinds = layout.kinds[: layout.usual_cells]
    worded = [n for n, kind in enumerate(kinds) if kind != "number" or n in layout.units or n in layout.hexadecimal]
    blanks: dict[Any, list[str]] = {n: _USUAL_BLANKS for n in range(len(kinds)) if n not in worded}
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = pd.read_csv(
                io.BytesIO("\n".join(lines).encode()),
                sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
                header=None,
                dtype={n: object if n in worded else float for n in range(len(kinds))} if worded else float,
                decimal=layout.decimal,
                na_values=blanks,
                keep_default_na=False,
                skipinitialspace=True,
                low_memory=False,
            )
    except (ValueError, TypeError, IndexError):
        return None
    if frame.shape != (len(lines), len(kinds)):
        return None
    values = np.full((len(lines), len(layout.kinds)), np.nan, order="F")
    for n in worded:
        places, cells = pd.factorize(frame[n], use_na_sentinel=False)
        distinct = [layout.value_of(str(cell).strip(), n) for cell in cells.tolist()]
        if None in distinct:
            return None
        frame[n] = np.array(distinct, dtype=float)[places]
    values[:, : len(kinds)] = frame.to_numpy(float)
    return values
