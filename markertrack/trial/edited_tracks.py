"""Lay the operator's marker positions over the tracked ones."""

from collections.abc import Sequence

import numpy as np

from markertrack.base.tracks import MARKERS, Status, Tracks
from markertrack.trial.edits import PointEdit, RetrackedPoints


def apply_point_edits(tracks: Tracks, edits: Sequence[PointEdit | RetrackedPoints]) -> Tracks:
    if not edits:
        return tracks
    markers = tuple(name for name in MARKERS if name in {*tracks.markers, *(edit.marker for edit in edits)})
    xy_px = np.full((len(tracks.time_s), len(markers), 2), np.nan)
    status = np.zeros(xy_px.shape[:2], np.uint8)
    tracked = [markers.index(name) for name in tracks.markers]
    xy_px[:, tracked], status[:, tracked] = tracks.xy_px, tracks.status

    points = [(edit.marker, *point) for edit in edits if isinstance(edit, RetrackedPoints) for point in edit.points]
    manual = [
        (edit.marker, edit.frame, edit.xy_px, Status.MANUAL if edit.xy_px else Status.MISSING)
        for edit in edits
        if isinstance(edit, PointEdit)
    ]
    for marker, frame, point_px, point_status in (*points, *manual):
        if frame < len(status) and marker in markers:
            xy_px[frame, markers.index(marker)] = point_px or np.nan
            status[frame, markers.index(marker)] = point_status
    return Tracks(tracks.time_s, markers, xy_px, status)
