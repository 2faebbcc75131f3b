"""batch.csv: a row for each video, which also says which trials belong to the batch."""

import csv
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from markertrack.base.files import staged_file
from markertrack.base.messages import all_worded, as_flag
from markertrack.base.siblings import sync
from markertrack.batch.jobs import Outcome
from markertrack.errors import InputError
from markertrack.formats.csv_files import as_text
from markertrack.results.overview import OVERVIEW_COLUMNS
from markertrack.trial import TRIAL_NAME

TABLE_NAME = "batch.csv"
_OWN_COLUMNS = ("trial", "video", "log", "status", "message")


def refuse_foreign_table(path: Path, source: Path) -> None:
    with suppress(OSError), path.open("rb") as file:
        start = file.read(200)
        if path.samefile(source) or not all(column.encode() in start for column in _OWN_COLUMNS):
            raise InputError(f"The batch would replace {path} with its results. Rename it, or choose another folder.")


def write_table(outcomes: Sequence[Outcome], folder: Path) -> None:
    with (
        staged_file(folder / TABLE_NAME) as staged,
        staged.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow([*_OWN_COLUMNS, *OVERVIEW_COLUMNS])
        for outcome in outcomes:
            cells: list[Any] = [
                *(getattr(outcome, name) for name in _OWN_COLUMNS),
                *map(outcome.figures.get, OVERVIEW_COLUMNS),
            ]
            writer.writerow(map(as_text, all_worded(cells, as_flag)))


def find_trials(paths: Iterable[Path], warn: Callable[[str], None]) -> list[Path]:
    """The paths, with a folder of trials replaced by those in it: of a batch, the ones that it lists as done."""
    found: list[Path] = []
    for path in paths:
        is_batch = os.path.isdir(path) and not os.path.lexists(path / TRIAL_NAME)
        found += _trials_in(path, warn) if is_batch else [path]
    return found


def _trials_in(folder: Path, warn: Callable[[str], None]) -> list[Path]:
    present = {path.parent.name: path for path in sorted(folder.glob(f"[!.]*/{TRIAL_NAME}"))}
    statuses = _statuses(folder / TABLE_NAME) or dict.fromkeys(present, "done")
    done = {name: path for name, path in present.items() if statuses.get(name) == "done"}
    if not done:
        raise InputError(f"{folder} holds no finished trial. Make some with `markertrack run` or `markertrack batch`.")
    if unfinished := [name for name in statuses if name not in done]:
        warn(f"{folder}: left out, since the batch has not finished them: {_some(unfinished)}. See {TABLE_NAME}.")
    if unlisted := [name for name in present if name not in statuses]:
        warn(f"{folder}: left out, since {TABLE_NAME} does not list them: {_some(unlisted)}. To use one, name it too.")
    return list(done.values())


def _statuses(path: Path) -> dict[str, str]:
    """By subfolder; empty without a batch's table. A spreadsheet may have saved it again."""
    with suppress(sync.LogError, ValueError, IndexError):
        header, *rows = filter(None, sync.read_rows(path))
        trial, status = header.index("trial"), header.index("status")
        return {row[trial]: row[status] for row in rows}
    return {}


def _some(names: list[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
