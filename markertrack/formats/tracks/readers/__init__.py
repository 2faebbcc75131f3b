"""One reader to a format. Each ends in a `Saved`."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from markertrack.base.siblings import sync
from markertrack.formats.table import read_cells
from markertrack.formats.tracks.model import Saved
from markertrack.formats.tracks.readers import c3d, kinovea, motive, nexus, pose_files, qualisys, tables, trc
from markertrack.formats.tracks.readers.columns import Cells

MAX_TEXT_BYTES = 200_000_000
MAX_COLUMNS = 10_000
_HEAD_BYTES = 100_000

# What each export has at the start of one of its first lines
_EXPORTS: dict[str, Callable[[Path, Cells], Saved]] = {
    r"PathFileType|DataRate\W+CameraRate": trc.read,
    r"MARKER_NAMES": qualisys.read,
    r"Format Version\W.*Frame Rate": motive.read,
    r"(?:Trajectories|Joints|Model Outputs|Segments|Devices|Events|Gait Cycle Parameters)\W*\n\W*\d": nexus.read,
    r"#\s*Kinovea": kinovea.read,
}


def head_of(path: Path) -> str:
    """Enough to tell the format by: without the zeros of wide encodings, any usual one is ASCII there."""
    try:
        with path.open("rb") as file:
            start = file.read(_HEAD_BYTES)
    except OSError:
        return ""
    return start.replace(b"\0", b"").decode("ascii", "ignore").replace("\r\n", "\n").replace("\r", "\n")


def export_reader(text: str) -> Callable[[Path, Cells], Saved] | None:
    found = (
        read for start, read in _EXPORTS.items() if re.search(rf"^[\"' \t,;]{{0,9}}(?:{start})", text, re.I | re.M)
    )
    return next(found, None)


def read_saved(path: Path, fps: float | None) -> Saved:
    if os.path.isdir(path):
        return pose_files.read_folder(path)
    if path.suffix.lower() == ".c3d" or sync.is_c3d(path):
        return c3d.read(path)
    if path.suffix.lower() == ".json":
        return pose_files.read_results(path)
    cells = read_cells(path, MAX_TEXT_BYTES, MAX_COLUMNS)
    read = export_reader("\n".join(" ".join(row[:40])[:1000] for row in cells[:100]))
    return read(path, cells) if read else tables.read(path, cells, fps)
