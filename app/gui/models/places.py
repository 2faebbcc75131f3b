"""What a dropped file is, and where a video's trial is kept."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Literal

from markertrack.base.files import make_scratch_folder
from markertrack.errors import InputError
from markertrack.results.naming import WINDOW_FOLDER_SUFFIX
from markertrack.trial import TRIAL_NAME, TrialFile, names_a_trial
from markertrack.video import fingerprint

LOG_SUFFIXES = (".csv", ".tsv", ".txt", ".log", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".jsonl")


def kind_of(path: Path) -> Literal["trial", "log", "labels", "video"]:
    """Whatever is neither a trial nor a table is tried as a video, whose reader says what is wrong with it."""
    if names_a_trial(path):
        return "trial"
    if path.suffix.lower() == ".eaf":
        return "labels"
    return "log" if path.suffix.lower() in LOG_SUFFIXES else "video"


def existing_trial(video: Path, spare_folders: Sequence[Path]) -> TrialFile | None:
    """A trial made earlier from this video. One that cannot be read raises, so that its work is not passed over."""
    wanted = fingerprint(video)
    for parent in (video.parent, *spare_folders):
        with suppress(OSError):
            name = _folder_name(video)
            for folder in sorted(path for path in parent.iterdir() if path.name.startswith(name)):
                if (folder / TRIAL_NAME).exists():
                    file = TrialFile(folder / TRIAL_NAME)
                    if file.document.contents.source.fingerprint == wanted:
                        return file
    return None


def new_trial_path(video: Path, spare_folders: Sequence[Path]) -> Path:
    """In a new folder beside the video or, where nothing can be written there, in the first spare that works."""
    for parent in (video.parent, *spare_folders):
        with suppress(OSError):
            parent.mkdir(parents=True, exist_ok=True)
            make_scratch_folder(parent).rmdir()
            return next(path for path in _paths_in(parent, video) if not os.path.lexists(path))
    raise InputError(f"There is nowhere to keep the labels of {video}. Copy it to a folder that you can write to.")


def _folder_name(video: Path) -> str:
    return video.stem + WINDOW_FOLDER_SUFFIX


def _paths_in(parent: Path, video: Path) -> Iterator[Path]:
    for number in count(1):
        yield parent / f"{_folder_name(video)}{f'-{number}' if number > 1 else ''}" / TRIAL_NAME
