"""Points that other tools saved.

`readers` turn each format into a `Saved`. `assembling` then names the points, takes the walker, makes the side view and
repairs it, in the same way for all of them.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from markertrack.base.messages import Notice
from markertrack.base.siblings import sync
from markertrack.base.tracks import Tracks
from markertrack.errors import InputError
from markertrack.formats.tracks import readers
from markertrack.formats.tracks.assembling import assemble
from markertrack.formats.tracks.model import Findings, Points
from markertrack.formats.tracks.naming.choosing import choose
from markertrack.formats.tracks.naming.numbered import numbers_of
from markertrack.formats.tracks.naming.words import meanings
from markertrack.formats.tracks.readers import headers, nexus, pose_files

__all__ = ["TRACK_SUFFIXES", "Points", "holds_tracks", "read_points"]

TRACK_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".trc", ".c3d", ".json")
_TRIED_BYTES = 1_000_000  # a table this small is simply tried


def read_points(
    path: Path,
    *,
    rename: Mapping[str, str] | None = None,
    fps: float | None = None,
    frame_size: tuple[int, int] | None = None,
) -> Points:
    """`path` is a file or a pose tool's folder. `fps` serves one that counts frames and has no times."""
    return assemble(readers.read_saved(path, fps), rename or {}, fps, frame_size)


def holds_tracks(path: Path) -> bool:
    """Whether it is meant as tracks, rather than a sensor log or a folder of videos. It may still be unusable."""
    if os.path.isdir(path):
        return bool(pose_files.frame_files(path))
    if not os.path.isfile(path):
        return False
    head = readers.head_of(path)
    if path.suffix.lower() == ".json":
        return '"keypoints"' in head or '"people"' in head
    try:
        if sync.is_c3d(path):
            return bool(sync.read_c3d(path).numbers("POINT:USED").any())
        if read := readers.export_reader(head):
            return read is not nexus.read or nexus.has_trajectories(path)
        if _names_a_leg(head):
            return True
        if path.stat().st_size > _TRIED_BYTES * (50 if head.startswith("PK") else 1):
            return False
        choose(readers.read_saved(path, 30.0), {}, Findings(path))
    except (InputError, sync.LogError):
        return False
    return True


def _names_a_leg(head: str) -> bool:
    rows = [[cell.strip('" ') for cell in re.split(r"[,;\t]", line)] for line in head.split("\n")[:60]]
    header = headers.find_header(rows)
    # A table with a row to a point has the names down its side.
    is_long = any({"x", "y"} <= headers.bare_columns(row)[0].keys() for row in rows[:5])
    names = [point.name for point in header.points] if header else [c for row in rows[: 60 * is_long] for c in row[:9]]
    if header and (header.title == "DeepLabCut" or len(numbers_of(names)) >= 15):
        return True
    if not header and is_long and re.search(r"landmark|keypoint", head[:2000], re.IGNORECASE):
        return True
    return {"knee", "ankle"} <= {meaning.part for meaning in meanings(names) if meaning}
