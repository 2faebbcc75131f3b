"""Kinovea's text export: a block of `time x y` lines for each trajectory. Later versions name them."""

import re
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.siblings import sync
from markertrack.errors import InputError
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.readers import columns
from markertrack.formats.tracks.readers.clocks import of_unitless, timecode

_MAX_TRAJECTORIES = 200


def read(path: Path, cells: columns.Cells) -> Saved:
    blocks: list[tuple[str, list[list[float]]]] = []
    title, resolution_s = "", 0.0
    for number, row in enumerate(cells, 1):
        # In a language with decimal commas, those may have been taken for what parts the cells.
        line = ("," if row and " " in row[0] else " ").join(row).strip(", ")
        if line.startswith("#"):
            title = "" if re.match(r"#\s*(Kinovea Traj|T\W+X\W+Y)", line) else line.lstrip("# ")
        elif line and (blocks or line[0] in "-0123456789"):
            time, *rest = line.split()
            if code := timecode(time):
                time, resolution_s = repr(code[0]), code[1]
            values = [np.nan if text == "NaN" else sync.parse_number(text) for text in (time, *rest[:2])]
            numbers = [value for value in values if value is not None and not abs(value) > 1e13]
            if len(numbers) < 3 or np.isnan(numbers[0]):
                raise InputError(f"{path}, row {number}: {line[:40]!r} is not a time, an x and a y. Correct it.")
            if title or not blocks or numbers[0] < blocks[-1][1][-1][0]:
                blocks.append((title or f"Trajectory {len(blocks) + 1}", []))
            blocks[-1][1].append(numbers)
            title = ""
    if not 0 < len(blocks) <= _MAX_TRAJECTORIES:
        raise InputError(f"{path} has {len(blocks)} trajectories. Export those of a hip, a knee and an ankle.")
    tracks = [np.array(rows) for _, rows in blocks]
    if len(tracks) > 1 and not any(track[0, 1:].any() for track in tracks):
        raise InputError(
            f"Each trajectory in {path} is measured from its own first point, so they make no leg. "
            "Set one origin of the coordinates in Kinovea, and export them again."
        )
    times, positions = _on_one_clock(tracks)
    clock, notes = Clock(times, None), list[Notice]()
    if not resolution_s:
        clock, notes = of_unitless(times, path)
    if clock.time_s is not None:
        clock = clock._replace(time_s=columns.evened(clock.time_s, resolution_s or 0.001))
    return Saved(path, "Kinovea text", [name for name, _ in blocks], positions.__getitem__, clock, notes=tuple(notes))


def _on_one_clock(tracks: list[Floats]) -> tuple[Floats, list[Floats]]:
    """Trajectories may start and end apart. A fast camera's frames may share a rounded time."""
    longest = max(tracks, key=len)[:, 0]
    if all(np.array_equal(track[:, 0], longest[: len(track)]) for track in tracks):
        times, places = longest, [np.arange(len(track)) for track in tracks]
    else:
        times = np.unique(np.concatenate([track[:, 0] for track in tracks]))
        places = [np.searchsorted(times, track[:, 0]) for track in tracks]
    positions = [np.full((len(times), 2), np.nan) for _ in tracks]
    for position, rows, track in zip(positions, places, tracks, strict=True):
        position[rows] = track[:, 1:]
    return times, positions
