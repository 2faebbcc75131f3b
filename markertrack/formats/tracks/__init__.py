"""Points that other tools saved."""

from collections.abc import Mapping
from pathlib import Path

from markertrack.errors import InputError
from markertrack.formats.tracks.columns import _find_table, read_tracks
from markertrack.formats.tracks.model import Points

__all__ = ["TRACK_SUFFIXES", "Points", "holds_tracks", "read_points", "read_tracks"]

TRACK_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".trc", ".c3d", ".json")


def holds_tracks(path: Path) -> bool:
    try:
        _find_table(path)
    except InputError:
        return False
    return True


def read_points(
    path: Path,
    *,
    rename: Mapping[str, str] | None = None,
    fps: float | None = None,
    frame_size: tuple[int, int] | None = None,
) -> Points:
    tracks, notes = read_tracks(path, rename or {}, fps)
    return Points({None: tracks}, None, None, "table", {}, notes)
