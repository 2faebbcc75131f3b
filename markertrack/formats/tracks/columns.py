"""Tables of marker positions: our own, DeepLabCut's and Kinovea's."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.messages import Notice
from markertrack.base.tracks import MARKERS, REQUIRED_MARKERS, Status, Tracks
from markertrack.errors import InputError
from markertrack.formats.table import HEADER_SEARCH_ROWS, Table, plain_name, read_cells

MIN_LIKELIHOOD = 0.6  # DeepLabCut's own default cut-off
_COLUMN = re.compile(r"(.+)_(x|y|status|likelihood)(?:_(?:px|pixels?|mm|cm|m))?")
_SECONDS_PER_UNIT = {"time_s": 1.0, "time_ms": 1e-3, "time_us": 1e-6, "time_μs": 1e-6}
_FRAME_RATES = (2.0, 5000.0)
_STATUSES = {status.name.lower(): status for status in Status}

Columns = dict[str, int]  # a point's columns, by x, y, status or likelihood


def read_tracks(path: Path, rename: Mapping[str, str], fps: float | None) -> tuple[Tracks, tuple[Notice, ...]]:
    """The tracks, and notes on what was guessed. `fps` serves a table that counts frames and has no times."""
    table = _find_table(path)
    points = _our_points(table, rename)
    if len(table.rows) < 2:
        raise InputError(f"{path} has fewer than two rows of positions. Give the tracks of a whole walk.")
    time_s, notes = _times_s(table, fps)
    markers = tuple(marker for marker in MARKERS if marker in points)
    read = [_point(table, points[marker]) for marker in markers]
    xy_px, status = np.stack([xy for xy, _ in read], axis=1), np.stack([status for _, status in read], axis=1)
    hip_to_ankle_y = xy_px[:, markers.index("ankle"), 1] - xy_px[:, markers.index("hip"), 1]
    if np.isnan(hip_to_ankle_y).all():
        raise InputError(f"{path} has no row with both a hip and an ankle position. Track the walk again.")
    if np.nanmedian(hip_to_ankle_y) < 0:
        xy_px[..., 1] *= -1
        note = f"In {path.name} y points up. It was negated, so that it points down as in a picture."
        notes.append(Notice("y_negated", note))
    return Tracks(time_s, markers, xy_px, status), tuple(notes)


def _find_table(path: Path) -> Table:
    cells = read_cells(path)
    for number, row in enumerate(cells[:HEADER_SEARCH_ROWS]):
        if row and plain_name(row[0]) == "coords":
            return Table.below(path, cells, number, _deeplabcut_names(cells[: number + 1]))
        if len(_points(row)) >= 2:
            return Table.below(path, cells, number, row)
    raise InputError(
        f"{path} is not a video or a table of tracks: it has no columns such as time_s, hip_x and hip_y. "
        "If it is a sensor log, give it with ⟦sensors⟧."
    )


def _deeplabcut_names(rows: list[list[str]]) -> list[str]:
    """One name for each column, from the rows of individuals, body parts and coordinates."""
    levels = {plain_name(row[0]): row[1:] for row in rows if row}
    several = len(set(levels.get("individuals", ())) - {"", "single"}) > 1
    used = [levels.get(level, []) for level in ("individuals", "bodyparts", "coords")[0 if several else 1 :]]
    return ["frame", *("/".join(parts) for parts in zip(*used, strict=False))]


def _points(names: list[str]) -> dict[str, list[Columns]]:
    """Each point that has an x and a y. A name that stands twice has two entries."""
    points: dict[str, list[Columns]] = {}
    for column, name in enumerate(names):
        if match := _COLUMN.fullmatch(plain_name(name)):
            entries = points.setdefault(match[1], [{}])
            if match[2] in entries[-1]:
                entries.append({})
            entries[-1][match[2]] = column
    return {name: entries for name, entries in points.items() if {"x", "y"} <= entries[0].keys()}


def _our_points(table: Table, rename: Mapping[str, str]) -> dict[str, Columns]:
    theirs = _points(table.names)
    # Kinovea calls the only point of a trajectory 0.
    short_names = {name.removesuffix("_0"): name for name in theirs} | {name: name for name in theirs}
    listing = ", ".join(name.removesuffix("_0") for name in list(theirs)[:40]) or "none"
    chosen: dict[str, str] = {}
    for given, marker in rename.items():
        if plain_name(given) not in short_names:
            raise InputError(f"{table.path} has no point called {given!r} for ⟦rename⟧. Its points are: {listing}.")
        if marker in chosen:
            raise InputError(f"⟦rename⟧ gives two points of {table.path} the name {marker}. Keep one of them.")
        chosen[marker] = short_names[plain_name(given)]
    for marker in MARKERS:
        if marker not in chosen and marker in short_names and short_names[marker] not in chosen.values():
            chosen[marker] = short_names[marker]
    if absent := [marker for marker in REQUIRED_MARKERS if marker not in chosen]:
        raise InputError(
            f"{table.path} has no {' or '.join(absent)}. Its points are: {listing}. "
            f"Name ours with ⟦rename=THEIRS={absent[0]}⟧."
        )
    for name in chosen.values():
        if len(theirs[name]) > 1:
            raise InputError(f"{table.path} has two sets of columns for {name}. Remove or rename one of them.")
    return {marker: theirs[name][0] for marker, name in chosen.items()}


def _point(table: Table, columns: Columns) -> tuple[Floats, Bytes]:
    xy_px = np.column_stack([table.numbers(columns["x"]), table.numbers(columns["y"])])
    status = np.full(len(xy_px), Status.SEEN, np.uint8)
    for index, text in enumerate(table.texts(columns["status"]) if "status" in columns else ()):
        if text and text.casefold() not in _STATUSES:
            raise table.fault(index, f"{text[:40]!r} is not a status. Use {', '.join(_STATUSES)}.")
        status[index] = _STATUSES.get(text.casefold(), Status.SEEN)
    if "likelihood" in columns:
        status[~(table.numbers(columns["likelihood"]) >= MIN_LIKELIHOOD)] = Status.MISSING
    # Several trackers write a lost point as 0, 0.
    status[np.isnan(xy_px).any(axis=1) | (xy_px == 0).all(axis=1)] = Status.MISSING
    xy_px[status == Status.MISSING] = np.nan
    return xy_px, status


def _times_s(table: Table, fps: float | None) -> tuple[Floats, list[Notice]]:
    column = table.find(*_SECONDS_PER_UNIT, "time", "t", "frame", "time_frames")
    values = np.arange(len(table.rows), dtype=float) if column is None else table.numbers(column, required=True)
    if len(back := np.flatnonzero(np.diff(values) <= 0)):
        raise table.fault(back[0] + 1, "its time is not later than the row before. Give each frame one row, in order.")
    name = "frame" if column is None else plain_name(table.names[column])
    step = float(np.median(np.diff(values)))
    notes = []
    if name in _SECONDS_PER_UNIT:
        unit_s = _SECONDS_PER_UNIT[name]
    elif "frame" in name or step == 1:
        if fps is None:
            raise InputError(f"{table.path} counts frames and gives no times. Give the frame rate with ⟦capture_fps⟧.")
        unit_s = 1 / fps
    else:  # Kinovea names no unit, but only one of these gives a camera's rate
        unit, unit_s = ("seconds", 1.0) if step < 1 else ("milliseconds", 1e-3) if step < 1000 else ("µs", 1e-6)
        note = f"The times in {table.path.name} are taken as {unit}: {1 / (step * unit_s):.4g} frames a second."
        notes.append(Notice("time_unit_guessed", note))
    if not 1 / _FRAME_RATES[1] <= step * unit_s <= 1 / _FRAME_RATES[0]:
        raise InputError(
            f"The rows of {table.path} are {step * unit_s:g} s apart, which no camera gives. Check their unit."
        )
    return values * unit_s, notes
