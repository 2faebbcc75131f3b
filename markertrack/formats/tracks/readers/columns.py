"""What the readers of text share: points as columns of a table, and its clock."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bytes, Floats, Ints
from markertrack.base.messages import Notice
from markertrack.base.siblings import sync
from markertrack.base.tracks import Status
from markertrack.errors import InputError
from markertrack.formats.table import Table
from markertrack.formats.tracks.model import Clock, Saved

Cells = list[list[str]]

# Below these a point is missing. The first is DeepLabCut's own cut-off; other tools score a far leg low, yet place it.
LEAST_SURENESS = {"likelihood": 0.6, "confidence": 0.1}
_STATUSES = {status.name.lower(): status for status in Status}


class Point(NamedTuple):
    name: str
    columns: dict[str, int]  # by x, y, z, status, likelihood or confidence


def spatial(name: str, x_column: int) -> Point:
    return Point(name, {axis: x_column + n for n, axis in enumerate("xyz")})


def body(path: Path, cells: Cells, first: int, stop: int | None, points: Iterable[Point]) -> Table:
    """The rows from `first` on that are not empty, with the columns of the points named for messages."""
    named = {column: f"{point.name} {axis}" for point in points for axis, column in point.columns.items()}
    names = [named.get(column, f"column {column + 1}") for column in range(max(named, default=0) + 3)]
    return Table(path, names, [(number, row) for number, row in enumerate(cells[first:stop], first + 1) if any(row)])


def without_lost(position: Floats, sureness: Floats | None = None, kind: str = "confidence") -> Floats:
    """Several trackers write a lost point as 0, 0 or as -1, -1."""
    lost = ~np.isfinite(position).all(axis=1) | (position == 0).all(axis=1) | (position[:, :2] == -1).all(axis=1)
    if sureness is not None and (kind == "likelihood" or (sureness > 0).any()):  # some models score nothing
        lost |= ~(sureness >= LEAST_SURENESS[kind])
    return np.where(lost[:, None], np.nan, position)


def with_true_axes(table: Table, points: Sequence[Point]) -> list[Point]:
    """The third axis is every point's or none's: a laboratory's x and y alone are a view from above."""
    if any("z" in point.columns and any(map(is_number, table.texts(point.columns["z"]))) for point in points):
        return [point for point in points if "z" in point.columns]
    return [Point(point.name, {role: at for role, at in point.columns.items() if role != "z"}) for point in points]


def position_in(table: Table, point: Point) -> Floats:
    position = np.column_stack([table.numbers(point.columns[axis]) for axis in "xyz" if axis in point.columns])
    kind = next((kind for kind in LEAST_SURENESS if kind in point.columns), None)
    position = without_lost(position, table.numbers(point.columns[kind]), kind) if kind else without_lost(position)
    if (status := _status_in(table, point)) is not None:
        position[status == Status.MISSING] = np.nan
    return position


def _status_in(table: Table, point: Point) -> Bytes | None:
    if "status" not in point.columns:
        return None
    texts = table.texts(point.columns["status"])
    for index, text in enumerate(texts):
        if text and text.casefold() not in _STATUSES:
            raise table.fault(index, f"{text[:40]!r} is not a status. Use {', '.join(_STATUSES)}.")
    return np.array([_STATUSES.get(text.casefold(), Status.SEEN) for text in texts], np.uint8)


def saved_from(
    table: Table,
    title: str,
    points: Sequence[Point],
    clock: Clock,
    unit: str = "",
    notes: Iterable[Notice] = (),
    *,
    crowd: bool = False,
) -> Saved:
    if not points:
        raise InputError(f"{table.path} names no points. Export it again, with the markers' positions.")
    if len(table.rows) < 2:
        raise InputError(f"{table.path} has fewer than two rows of positions. Give the tracks of a whole walk.")
    points = with_true_axes(table, points)
    return Saved(
        table.path,
        title,
        [point.name for point in points],
        lambda at: position_in(table, points[at]),
        clock,
        unit,
        crowd,
        lambda at: _status_in(table, points[at]),
        tuple(notes),
    )


def frames_in(table: Table, column: int) -> Ints:
    return table.numbers(column, required=True).round().astype(np.int64)


def rate_in(path: Path, text: str) -> float:
    rate_hz = sync.parse_number(text)
    if rate_hz is None or not 1e-3 < rate_hz < 1e6:
        raise InputError(f"{path} gives its frame rate as {text[:40]!r}. Correct its header, or export it again.")
    return rate_hz


def evened(time_s: Floats, resolution_s: float) -> Floats:
    """Times that are uneven only because they were rounded, as they were before."""
    if len(time_s) < 3:
        return time_s
    rows = np.arange(len(time_s))
    step_s, start_s = np.polyfit(rows, time_s, 1)
    is_even = np.abs(time_s - start_s - step_s * rows).max() < 0.75 * resolution_s
    return np.asarray(time_s[0] + step_s * rows) if is_even else time_s


def is_number(text: str) -> bool:
    return sync.parse_number(text) is not None


def first_numeric(cells: Cells, start: int) -> int:
    """The first row from `start` on that begins with a number."""
    return next((at for at in range(start, len(cells)) if cells[at] and is_number(cells[at][0])), len(cells))
