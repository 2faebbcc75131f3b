"""TRC, as Motion Analysis defined it and as OpenSim, OpenCap, Pose2Sim and Sports2D write it."""

from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.formats.table import plain_name
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.readers import columns


def read(path: Path, cells: columns.Cells) -> Saved:
    # Scripts part some lines with spaces and others with tabs.
    cells = [row[0].split() if len(row) == 1 else row for row in cells]
    starts = [plain_name(row[0]) if row else "" for row in cells[:100]]
    if "datarate" not in starts or "frame" not in starts[starts.index("datarate") + 2 :]:
        raise InputError(f"{path} lacks the DataRate or the Frame# line of a TRC file. Export it again.")
    facts_row = starts.index("datarate")
    names_row = starts.index("frame", facts_row + 2)
    values = next(row for row in cells[facts_row + 1 :] if row)
    facts = dict(zip(map(plain_name, filter(None, cells[facts_row])), filter(None, values), strict=False))
    points = _points(cells[names_row])
    table = columns.body(path, cells, columns.first_numeric(cells, names_row), None, points)
    frames = columns.frames_in(table, 0)
    clock, notes = _clock(table.numbers(1), frames, columns.rate_in(path, facts.get("datarate", "")), path)
    return columns.saved_from(table, "TRC", points, clock, facts.get("units", ""), notes)


def _points(header: list[str]) -> list[columns.Point]:
    """A name stands over its three columns. Scripts also write the names side by side, or one for each axis."""
    lead = 3 if header[2:3] == ["Timestamp"] else 2  # Nokov's
    placed = [(name, at) for at, name in enumerate(header) if name and at >= lead]
    if any((at - lead) % 3 for _, at in placed):
        names = [name for name, _ in placed]
        if all(name[-1].lower() == "xyz"[at % 3] for at, name in enumerate(names)):
            names = [name[:-1].rstrip("_. ") for name in names[::3]]
        elif names[::3] == names[1::3] == names[2::3]:
            names = names[::3]
        placed = [(name, lead + 3 * at) for at, name in enumerate(names)]
    return [columns.spatial(name, at) for name, at in placed]


def _clock(time_s: Floats, frames: Ints, rate_hz: float, path: Path) -> tuple[Clock, list[Notice]]:
    """The times are often rounded to a millisecond, and the rate to a whole number."""
    if len(frames) < 2:
        return Clock(time_s, frames), []
    counted_s = np.nan_to_num(time_s[0]) + (frames - frames[0]) / rate_hz
    if np.abs(counted_s - time_s).max() < max(0.0011, 0.5 / rate_hz):
        return Clock(counted_s, frames), []
    time_s = columns.evened(time_s, 0.01 if rate_hz > 100 else 0.001) if np.isfinite(time_s).all() else time_s
    steps_s = np.diff(time_s)
    usable = (steps_s > 0).all() and 0.1 < np.median(steps_s) * rate_hz < 10
    if usable and abs(np.median(steps_s) * rate_hz - 1) < 0.04:
        return Clock(time_s, frames), []
    taken = f"Its times, at {1 / np.median(steps_s):.4g} a second, were used" if usable else "That rate was used"
    note = f"The times in {path.name} do not fit its stated rate of {rate_hz:g} frames a second. {taken}."
    return Clock(time_s if usable else counted_s, frames), [Notice("rate_disagrees", note)]
