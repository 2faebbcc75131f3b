"""A batch given as a table: a row for each video, and a column for any of run's options."""

import os
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from markertrack.base.siblings import sync
from markertrack.batch.jobs import Entry
from markertrack.batch.scanning import LOG_SUFFIXES, logs_by_name, paired
from markertrack.errors import InputError, text_of
from markertrack.gait import BUILT_IN_SCHEMES
from markertrack.run.options import PATH_OPTIONS, BatchOptions, flags_of
from markertrack.run.parsing import PER_LOG

MAX_BYTES = 5_000_000
_FLAGS = flags_of(BatchOptions)
_REPEATED = [name for name, flag in _FLAGS.items() if flag.repeats]
_COLUMNS = ("video", "name", *_FLAGS)
_OTHER_NAMES = {
    **dict.fromkeys(("input", "videos", "video_file", "video_path"), "video"),
    **dict.fromkeys(("log", "logs", "log_file", "log_path", "sensor", "sensor_log"), "sensors"),
    **dict.fromkeys(("subject_id", "participant"), "subject"),
    "markers": "marker",
    "channels": "channel",
    "colour_space": "color_space",
    "start_s": "start",
    "end_s": "end",
    "belt_speed_m_per_s": "belt_speed",
    "belt_speed_m_s": "belt_speed",
    "thigh_length_m": "thigh_length",
    "sensor_rate_hz": "sensor_rate",
    "sensor_offset_s": "sensor_offset",
}
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_SEPARATOR = re.compile(r"[;|\r\n]")


def read_list(path: Path, warn: Callable[[str], None]) -> list[Entry]:
    """A row that cannot be used is returned with its fault, so that the others still run."""
    try:
        rows = sync.read_rows(path, MAX_BYTES, lambda guess: warn(f"{path}: {guess} Check the names in batch.csv."))
    except sync.LogError as error:
        raise InputError(str(error)) from error
    top = next((number for number, row in enumerate(rows) if "video" in map(_column, row)), None)
    if top is None:
        raise InputError(f"{path} has no column called video. Give a list with such a column, or a folder of videos.")
    columns = _columns(path, rows[top], warn)
    logs_in = cache(_logs_in)
    entries = []
    for number, row in enumerate(rows[top + 1 :], top + 2):
        if not any(cell.strip() for cell in row) or row == rows[top] or row[0].startswith("# "):
            continue
        entry = _entry(path.absolute().parent, columns, [cell.strip() for cell in row])
        if entry.fault:
            entry = entry._replace(fault=f"{path}, row {number}: {entry.fault}")
        elif "sensors" not in columns and entry.video.suffix.lower() not in LOG_SUFFIXES:
            entry = entry._replace(namesake_log=paired(entry.video, logs_in(entry.video.parent), warn))
        entries.append(entry)
    if not entries:
        raise InputError(f"{path} lists no video. Add a row for each under its header.")
    return entries


def _logs_in(folder: Path) -> dict[str, list[str]]:
    with suppress(OSError):
        return logs_by_name(file.name for file in folder.iterdir())
    return {}


def _column(heading: str) -> str:
    """`Belt speed`, `belt_speed` and `--belt-speed` are one column. So are `log` and `log 2`."""
    name = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", heading).casefold()).strip("_")
    bare = re.sub(r"_?\d+$", "", name)
    bare = _OTHER_NAMES.get(bare, bare)
    return bare if bare in _REPEATED else _OTHER_NAMES.get(name, name)


def _columns(path: Path, header: list[str], warn: Callable[[str], None]) -> list[str]:
    columns = [_column(heading) for heading in header]
    while not columns[-1]:
        columns.pop()
    unknown = []
    for heading, column in zip(header, columns, strict=False):
        if column in _COLUMNS:
            if column not in _REPEATED and columns.count(column) > 1:
                raise InputError(f"{path} has the column {column} twice. Remove one.")
        elif column:
            meant = get_close_matches(column[:40], _COLUMNS, 1, 0.85)
            meant += [known for known in _COLUMNS if "_" in known and column.startswith(known)]
            if meant:
                raise InputError(
                    f"{path} has the column {heading[:40]!r}. If that is {meant[0]}, call it so and use that option's "
                    "unit; if not, give it another name."
                )
            unknown.append(repr(heading[:40]))
    if unknown:
        warn(f"{path}: these columns are no options of run, and are not used: {', '.join(unknown[:20])}.")
    return columns


def _entry(folder: Path, columns: list[str], row: list[str]) -> Entry:
    cells = [(column, cell) for column, cell in zip(columns, row, strict=False) if cell and column in _COLUMNS]
    label, name = dict(cells).get("video", ""), dict(cells).get("name", "")
    options: dict[str, Any] = {}
    video = folder
    try:
        if not label:
            raise InputError("it names no video. Fill that in, or remove the row.")
        video = _path(folder, label)
        if any(row[len(columns) :]):
            raise InputError("it has more cells than the header. Put quotes around a cell that holds a comma.")
        for column, cell in cells:
            if column in _REPEATED:
                options.setdefault(column, []).extend(_values(folder, column, cell))
            elif column not in ("video", "name"):
                options[column] = _value(folder, column, cell)
    except InputError as error:
        return Entry(video, label, options, name, text_of(error))
    return Entry(video, label, options, name)


def _values(folder: Path, column: str, cell: str) -> list[Any]:
    parts = _SEPARATOR.split(cell)
    if column == "marker":
        parts = [click for part in parts for click in re.split(r"(?<=\d)[\s,]+(?=[^\W\d]+\s*=)", part)]
    elif column in PATH_OPTIONS and os.path.exists(_path(folder, cell)):
        parts = [cell]
    return [_value(folder, column, part.strip()) for part in parts if part.strip()]


def _value(folder: Path, column: str, text: str) -> Any:
    if column == "scheme" and text.lower() in BUILT_IN_SCHEMES:
        return text.lower()
    if _FLAGS[column].typed_as is bool:
        if text.lower() not in _YES_OR_NO:
            raise InputError(f"{column} is {text[:40]!r}. Write yes or no.")
        return _YES_OR_NO[text.lower()]
    if column in PATH_OPTIONS or column == "scheme":
        return str(_path(folder, text))
    if _FLAGS[column].typed_as is not float and column not in PER_LOG:
        return text
    if column in PER_LOG and text.lower() == "auto":
        return "auto"
    # No belt runs at a thousand metres a second, but a log's rate or clock may well be in the thousands.
    if column not in ("belt_speed", "thigh_length") and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise InputError(
            f"{column} is {text}, which may be {text.replace(',', '')} or {text.replace(',', '.')}. Write one of those."
        )
    number = sync.parse_number(text)
    if number is None:
        raise InputError(f"{column} is {text[:40]!r}. Give a plain number, or leave the cell empty.")
    return number


def _path(folder: Path, text: str) -> Path:
    """From the list's own folder. A list that was made on Windows or macOS works elsewhere."""
    text = text.strip('"')  # as Explorer's "Copy as path" gives it
    if "\0" in text:
        raise InputError(f"{text[:40]!r} cannot be a file's name. Type it again.")
    slashed = text.replace("\\", "/")
    spellings = (text, slashed, unicodedata.normalize("NFC", slashed), unicodedata.normalize("NFD", slashed))
    paths = [folder / os.path.expanduser(spelling) for spelling in dict.fromkeys(spellings)]  # noqa: PTH111
    return next(filter(os.path.exists, paths), paths[0])
