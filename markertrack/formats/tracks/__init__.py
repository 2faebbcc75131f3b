"""Points that other tools saved.

`readers` turn each format into a `Saved`. `assembling` then names the points, takes the walker, makes the side view and
repairs it, in the same way for all of them.
"""

from collections.abc import Mapping
from pathlib import Path

from markertrack.formats.tracks import readers
from markertrack.formats.tracks.assembling import assemble
from markertrack.formats.tracks.model import Points
from markertrack.formats.tracks.recognising import holds_tracks

__all__ = ["TRACK_SUFFIXES", "Points", "holds_tracks", "read_points"]

TRACK_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".trc", ".c3d", ".json")


def read_points(
    path: Path,
    *,
    rename: Mapping[str, str] | None = None,
    fps: float | None = None,
    frame_size: tuple[int, int] | None = None,
) -> Points:
    """`path` is a file or a pose tool's folder. `fps` serves one that counts frames and has no times."""
    return assemble(readers.read_saved(path, fps), rename or {}, fps, frame_size)
