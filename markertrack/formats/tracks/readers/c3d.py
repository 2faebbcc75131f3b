"""The points of a C3D file."""

from pathlib import Path

import numpy as np

from markertrack.base.messages import Notice
from markertrack.base.siblings import sync
from markertrack.errors import InputError
from markertrack.formats.tracks.model import Clock, Saved
from markertrack.formats.tracks.readers.columns import without_lost


def opened(path: Path) -> "sync.C3dFile":
    try:
        return sync.read_c3d(path)
    except sync.LogError as error:
        raise InputError(str(error)) from error


def read(path: Path) -> Saved:
    file = opened(path)
    xyz = file.points()
    if not xyz.size:
        raise InputError(f"{path} holds no points. If it is a sensor log, give it with ⟦sensors⟧.")
    xyz[np.abs(xyz) > 1e9] = np.nan
    labels = file.texts("POINT:LABELS")
    labels += [f"point {number}" for number in range(len(labels) + 1, xyz.shape[1] + 1)]
    # A model's outputs are stored as if they were points.
    outputs = {name for kind in ("ANGLES", "FORCES", "MOMENTS", "POWERS") for name in file.texts(f"POINT:{kind}")}
    kept = [at for at in range(xyz.shape[1]) if labels[at] not in outputs]
    frames = file.first_frame + np.arange(len(xyz))
    note = f"{path.name} ends {file.lost_frames:,} frames early. Check that it was saved or copied completely."
    return Saved(
        path,
        "C3D",
        [labels[at] for at in kept],
        lambda at: without_lost(xyz[:, kept[at]]),
        Clock((frames - 1) / file.rate_hz, frames),
        next(iter(file.texts("POINT:UNITS")), ""),
        notes=(Notice("file_cut_short", note),) if file.lost_frames else (),
    )
