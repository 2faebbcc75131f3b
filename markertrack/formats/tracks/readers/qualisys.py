"""Qualisys Track Manager's TSV export of 3D data."""

from pathlib import Path

import numpy as np

from markertrack.errors import InputError
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.readers import columns


def read(path: Path, cells: columns.Cells) -> Saved:
    names_row = next((at for at, row in enumerate(cells) if row[:1] == ["MARKER_NAMES"]), 0)
    first = columns.first_numeric(cells, names_row)
    facts = {row[0].upper(): [cell for cell in row[1:] if cell] for row in cells[:first] if row}
    names = facts.get("MARKER_NAMES", [])
    # The frame and the time, a header over the columns, and a residual or a type after each marker are all optional.
    if "FRAME" in facts or f"{next(iter(names), '')} X".upper() in facts:
        header = next(row for row in reversed(cells[:first]) if row)
        starts = [at for at, cell in enumerate(header) if cell.upper().endswith(" X")]
    else:
        width = max((at + 1 for row in cells[first : first + 500] for at, cell in enumerate(row) if cell), default=0)
        each, lead = divmod(width, len(names) or 1)
        starts = [lead + each * at for at in range(len(names))] if each >= 3 and lead <= 3 else []
    if not names or len(starts) != len(names):
        raise InputError(f"The columns of {path} do not fit its {len(names)} MARKER_NAMES. Export its 3D data again.")
    points = [columns.spatial(name, at) for name, at in zip(names, starts, strict=True)]
    table = columns.body(path, cells, first, None, points)
    frames = columns.frames_in(table, 0) if starts[0] else np.arange(1, len(table.rows) + 1)
    rate_hz = columns.rate_in(path, next(iter(facts.get("FREQUENCY", ())), ""))
    return columns.saved_from(table, "Qualisys", points, Clock((frames - 1) / rate_hz, frames), "mm")
