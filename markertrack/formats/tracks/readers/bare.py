"""Tables of numbers alone: ImageJ's clicks, or a row of coordinates to a frame."""

from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.formats.table import HEADER_SEARCH_ROWS, Table
from markertrack.formats.tracks.measures import lengths, middle
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.naming.moving import MAX_POINTS
from markertrack.formats.tracks.readers import columns
from markertrack.formats.tracks.readers.clocks import of_unitless

_LEAST_FRAMES = 10


def read(path: Path, cells: columns.Cells) -> Saved:
    def is_data(row: list[str]) -> bool:
        return sum(map(columns.is_number, row)) >= max(2, sum(map(bool, row)) - 1)

    first = next((at for at, row in enumerate(cells[:HEADER_SEARCH_ROWS]) if is_data(row)), len(cells))
    rows = [(number, row) for number, row in enumerate(cells[first:], first + 1) if any(row)]
    width = max((at + 1 for _, row in rows[:200] for at, cell in enumerate(row) if cell), default=0)
    heading = next((row for row in reversed(cells[:first]) if row), [])
    if len(rows) < _LEAST_FRAMES or sum(map(bool, heading)) >= max(width, 3):
        raise _not_tracks(path)
    if [cell for cell in rows[0][1] if cell] == [
        str(number) for number in range(len(rows[0][1]) - rows[0][1].count(""))
    ]:
        rows = rows[1:]  # pandas numbers the columns that have no name
    table = Table(path, [f"column {number}" for number in range(1, width + 1)], rows)
    values = np.column_stack([table.numbers(column) for column in range(width)])
    lead = 0
    while lead < min(2, width - 2) and _counts(values[:, lead]):
        lead += 1
    if width - lead == 2:
        return from_clicks(path, columns.without_lost(values[:, lead:]))
    points = points_in_rows(values[:, lead:])
    if not points:
        raise _not_tracks(path)
    clock, notes = of_unitless(values[:, lead - 1], path) if lead else (Clock(None, np.arange(len(values))), [])
    names = [f"point {number}" for number in range(1, len(points) + 1)]
    return Saved(path, "table with no header", names, points.__getitem__, clock, notes=tuple(notes))


def _not_tracks(path: Path) -> InputError:
    return InputError(
        f"{path} is not a video or a table of tracks: it has no columns such as time_s, hip_x and hip_y. "
        "If it is a sensor log, give it with ⟦sensors⟧."
    )


def _counts(column: Floats) -> bool:
    """A walker's x also grows, but never so evenly."""
    steps = np.diff(column)
    return bool((steps > 0).all() and np.ptp(np.percentile(steps, [10, 90])) <= 0.15 * np.median(steps))


def points_in_rows(values: Floats) -> list[Floats]:
    """Each has two to four columns. The right count is that at which columns are most like those as far on."""
    usual = np.array([middle(column) for column in values.T])
    unlike = {
        size: middle(np.abs(usual[size:] - usual[:-size]))
        for size in (2, 3, 4)
        if len(usual) % size == 0 and len(usual) >= 3 * size
    }
    if not unlike:
        return []
    size = min(unlike, key=lambda size: np.nan_to_num(unlike[size]) * (1.5 if size == 4 else 1))
    points = np.split(values, len(usual) // size, axis=1)
    last = values[:, size - 1 :: size]
    if size > 2 and not ((last < 0) | (last > 1.5)).any() and (size == 4 or middle(last) > 0.3):
        return [columns.without_lost(point[:, :-1], point[:, -1]) for point in points]
    return [columns.without_lost(point[:, :3]) for point in points]


def from_clicks(path: Path, clicks: Floats) -> Saved:
    """Points in one list: those of each frame in turn, or each point through all the frames."""
    counts = [count for count in range(3, MAX_POINTS + 1) if len(clicks) >= count * _LEAST_FRAMES]
    if not counts:
        raise _not_tracks(path)
    steps = lengths(np.diff(clicks, axis=0))
    moves = {count: middle(lengths(clicks[count:] - clicks[:-count])) for count in counts}
    count = min(moves, key=moves.__getitem__)
    if moves[count] < middle(steps) / 2:
        # A multiple of the count is as good where the walker stands still.
        count = next(own for own in counts if moves[own] <= 1.5 * moves[count] and count % own == 0)
        frames = len(clicks) // count
        points = [clicks[at : frames * count : count] for at in range(count)]
        slips = np.min([np.nan_to_num(lengths(np.diff(point, axis=0))) for point in points[:-1]], axis=0)
        if (
            len(clicks) % count
            or slips.max() > np.nanmin([middle(steps[at::count]) for at in range(count)]) + 3 * moves[count]
        ):
            raise InputError(
                f"{path} has {count} rows to a frame, but a row is missing or extra near row "
                f"{count * (int(slips.argmax()) + 1) if slips.max() > 2 * moves[count] else len(clicks)}. Correct it."
            )
        layout = f"{count} rows to a frame"
    else:
        breaks = {count: steps[len(clicks) // count - 1 :: len(clicks) // count].min() for count in counts}
        fitting = [count for count in counts if len(clicks) % count == 0 and breaks[count] > 4 * middle(steps) > 0]
        if not fitting:
            raise _not_tracks(path)
        points, layout = np.split(clicks, fitting[-1]), f"{fitting[-1]} points, one after another"
    names = [f"point {number}" for number in range(1, len(points) + 1)]
    note = Notice("layout_guessed", f"{path.name} does not name its points. It is read as {layout}.")
    return Saved(
        path, "list of clicks", names, points.__getitem__, Clock(None, np.arange(len(points[0]))), notes=(note,)
    )
