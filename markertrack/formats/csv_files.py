"""A trial's tables and summary as files."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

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
    table = table.copy(deep=False)
    for name in table.select_dtypes(exclude=["number", "bool"]).columns:
        risky = {text: safe for text in table[name].dropna().unique() if (safe := as_text(text)) != text}
        if risky:
            table[name] = table[name].replace(risky)
    header = [as_text(name) for name in table.columns]
    table.to_csv(path, index=False, header=header, lineterminator="\r\n", encoding="utf-8", errors="replace")
    return path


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
