"""A trial's tables and summary as files."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import msgspec
import numpy as np

from markertrack.gait.model import Scheme
from markertrack.results import tables
from markertrack.results.summary import summary_of
from markertrack.trial.document import Document

if TYPE_CHECKING:
    import pandas as pd

TABLES: dict[str, tables.TableMaker] = {
    "frames.csv": tables.frames_table,
    "events.csv": tables.of_all_legs(tables.events_table),
    "phases.csv": tables.of_all_legs(tables.phases_table),
    "spans.csv": tables.spans_table,
    "strides.csv": tables.of_all_legs(tables.strides_table),
}
SUMMARY_NAME = "summary.json"
_LINE_END = b"\r\n"
_CELLS_AT_ONCE = 200_000
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def sensors_file_name(index: int) -> str:
    return f"sensors-{index + 1}.csv" if index else "sensors.csv"


def write_csv_files(document: Document, folder: Path, scheme: Scheme | None = None) -> list[Path]:
    """Write into a folder that exists, usually a staged one."""
    paths = [write_table(make(document, scheme), folder / name) for name, make in TABLES.items()]
    for index in range(len(document.logs)):
        paths.append(write_table(tables.sensors_table(document, index, scheme), folder / sensors_file_name(index)))
    text = json.dumps(summary_of(document, scheme), indent=1, ensure_ascii=False, allow_nan=False)
    (folder / SUMMARY_NAME).write_text(text + "\n", encoding="utf-8", errors="replace")
    return [*paths, folder / SUMMARY_NAME]


def write_table(table: "pd.DataFrame", path: Path) -> Path:
    """UTF-8, with an empty cell for what is unknown. No text can become a spreadsheet formula."""
    with path.open("wb") as file:
        write_header(list(table.columns), file)
        write_rows(table, file)
    return path


def write_header(columns: Sequence[str], file: BinaryIO) -> None:
    file.write(b",".join(map(_cell, columns)) + _LINE_END)


def write_rows(table: "pd.DataFrame", file: BinaryIO, on_share: Callable[[float], None] = lambda share: None) -> None:
    """The same bytes as pandas writes, several times sooner."""
    columns = [column for _, column in table.items()]
    step = max(_CELLS_AT_ONCE // len(columns), 1)
    for start in range(0, len(table), step):
        on_share(start / len(table))
        cells = [_cells(column.iloc[start : start + step]) for column in columns]
        file.write(_LINE_END.join(map(b",".join, zip(*cells, strict=True))) + _LINE_END)


def _cells(column: "pd.Series[Any]") -> list[bytes]:
    if column.dtype == np.float64 or column.dtype == np.int64:
        numbers = column.to_numpy()
        cells = msgspec.json.encode(numbers.tolist())[1:-1].replace(b"null", b"").split(b",")
        size = np.abs(numbers)
        for row in np.flatnonzero((size >= 1e16) | ((size > 0) & (size < 1e-4))).tolist():  # not as JSON has them
            cells[row] = repr(numbers[row].item()).encode()
        return cells
    values = np.where(column.isna(), "", column.to_numpy(object)).tolist()
    return list(map(lru_cache(maxsize=None, typed=True)(_cell), values))


def _cell(value: object) -> bytes:
    text = as_text(value) if isinstance(value, str) else str(value)
    quoted = '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    return quoted.encode(errors="replace")


def as_text(cell: str) -> str:
    """Spreadsheets take a cell with a leading apostrophe as text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def remove_stale_tables(folder: Path, log_count: int) -> None:
    """An earlier run's table of a log that the trial no longer has would carry outdated labels."""
    for path in folder.glob("sensors*.csv"):
        number = re.fullmatch(r"sensors(?:-(\d+))?\.csv", path.name)
        if number and int(number[1] or 1) > log_count:
            with suppress(OSError):
                with path.open("rb") as file:
                    ours = file.readline(100).startswith(b"sensor_time_s,time_s,")
                if ours:
                    path.unlink()
