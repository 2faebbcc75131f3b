"""Tell a trial's path, and find its video after either has moved."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from markertrack.base.progress import Progress, no_progress
from markertrack.errors import InputError
from markertrack.trial.contents import Contents, Source
from markertrack.trial.database import is_trial
from markertrack.trial.file import TrialFile
from markertrack.video import VideoInfo, fingerprint, is_picture_folder, probe

_FOLDERS_UP = 4


def names_a_trial(path: Path) -> bool:
    """Whether a user who gives this path means a trial, even one that will turn out to be missing or damaged."""
    return (os.path.isdir(path) and not is_picture_folder(path)) or path.suffix.lower() == ".mtrk" or is_trial(path)


def find_video(trial_path: Path, source: Source) -> Path | None:
    """Where it was or, failing that, near the trial. Only a file with the same content counts."""
    if source.kind == "video":
        for place in _places(trial_path, source):
            with suppress(OSError, InputError):
                if _is_the_video(place, source):
                    return place
    return None


def further_parts(source: Source, video_path: Path) -> list[Path]:
    """The files that continue the recording: beside its first, wherever that now lies, or else where they were."""
    beside = [video_path.with_name(PureWindowsPath(part).name) for part in source.continued_by]
    return beside if all(map(os.path.isfile, beside)) else list(map(Path, source.continued_by))


def video_of(source: Source, video_path: Path, progress: Progress = no_progress) -> VideoInfo:
    """The whole recording, be it one file, several, or a folder of pictures."""
    parts = further_parts(source, video_path)
    return probe(video_path, continued_by=parts, capture_fps=source.nominal_fps, progress=progress)


def _is_the_video(path: Path, source: Source) -> bool:
    return fingerprint(path, further_parts(source, path)) == source.fingerprint


def relink_video(file: TrialFile, video_path: Path) -> None:
    """The video may be either camera's."""

    def relinked(contents: Contents) -> Contents:
        if _is_the_video(video_path, contents.source):
            return replace(contents, source=replace(contents.source, path=str(video_path.resolve())))
        if contents.other and contents.has_second_camera and _is_the_video(video_path, contents.other.source):
            return replace(contents, other=relinked(contents.other))
        raise InputError(
            f"{video_path} is not the video that this trial was made from. Look for {contents.source.name}."
        )

    file.update_contents(relinked)


def _places(trial_path: Path, source: Source) -> Iterator[Path]:
    yield Path(source.path)
    folders = trial_path.resolve().parents[:_FOLDERS_UP]
    names = PureWindowsPath(source.path).parts[1:]  # this splits at either kind of slash
    for folder in folders:  # a tree that holds both was moved, or is mounted elsewhere
        for depth in range(1, min(len(names), _FOLDERS_UP) + 1):
            yield folder.joinpath(*names[-depth:])
    suffix = Path(source.name).suffix.lower()
    for folder in folders[:2]:  # it was renamed
        with suppress(OSError):
            yield from (path for path in folder.iterdir() if path.suffix.lower() == suffix)
