"""What each dropped file is. This reads them, so it is not for the window's thread."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from markertrack.batch import scanning
from markertrack.formats.tracks import TRACK_SUFFIXES, holds_tracks
from markertrack.trial import TRIAL_NAME, is_trial
from markertrack.video import is_picture_folder

LOG_SUFFIXES = (*scanning.LOG_SUFFIXES, ".xlsm", ".json", ".c3d")


@dataclass
class Dropped:
    trials: list[Path] = field(default_factory=list)
    studies: list[Path] = field(default_factory=list)
    videos: list[Path] = field(default_factory=list)  # in the order of their numbers
    points: list[Path] = field(default_factory=list)
    logs: list[Path] = field(default_factory=list)
    labels: list[Path] = field(default_factory=list)


def sort_dropped(paths: Sequence[Path]) -> Dropped:
    """Whatever is nothing else is tried as a video, whose reader says what is wrong with it."""
    dropped = Dropped()
    for path in paths:
        suffix = path.suffix.lower()
        if os.path.isdir(path):
            _of_folder(dropped, path).append(path)
        elif suffix == ".mtrk" or is_trial(path):
            dropped.trials.append(path)
        elif suffix == ".eaf":
            dropped.labels.append(path)
        elif suffix in TRACK_SUFFIXES and holds_tracks(path):
            dropped.points.append(path)
        else:
            (dropped.logs if suffix in LOG_SUFFIXES else dropped.videos).append(path)
    dropped.videos.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.stem.casefold()))
    return dropped


def log_beside(video: Path) -> Path | None:
    """The one of the same name, as a batch would pair them."""
    try:
        logs = scanning.logs_by_name(path.name for path in video.parent.iterdir())
    except OSError:
        return None
    found = scanning.paired(video, logs, lambda message: None)
    return Path(found) if found and not holds_tracks(Path(found)) else None


def _of_folder(dropped: Dropped, folder: Path) -> list[Path]:
    if os.path.lexists(folder / TRIAL_NAME):
        return dropped.trials
    if is_picture_folder(folder):
        return dropped.videos
    return dropped.points if holds_tracks(folder) else dropped.studies
