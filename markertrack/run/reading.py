"""Read: from the files of a run to the machine's layer of a trial, with nothing tracked yet."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress
from markertrack.base.siblings import sync
from markertrack.base.tracks import Tracks
from markertrack.camera import lens_for
from markertrack.errors import InputError
from markertrack.formats.tracks import TRACK_SUFFIXES, holds_tracks
from markertrack.run.points import PointOptions, of_points
from markertrack.trial.contents import AttachedLog, Contents, Settings, Source, Tracking
from markertrack.trial.database import is_trial
from markertrack.video import NotAVideo, VideoInfo, fingerprint, is_picture_folder, probe

_GRID_HZ = 100.0  # the frames of a trial without video
_LONGEST_FILLED_S = 5.0  # a longer gap in the log has no frames
_MAX_GRID_S = 24 * 3600.0


def read_recording(
    path: Path, settings: Settings, naming: PointOptions, progress: Progress, continued_by: Sequence[Path] = ()
) -> Contents:
    if is_trial(path):
        raise InputError(f"{path} is a trial. Use `markertrack open` or `markertrack export` on it, or give its video.")
    if os.path.isdir(path) and not is_picture_folder(path):
        if holds_tracks(path):
            return of_points(path, settings, naming)
        raise InputError(f"{path} is a folder. Give one video, or use `markertrack batch` for all of them.")
    try:
        video = probe(path, continued_by=continued_by, capture_fps=settings.capture_fps, progress=progress)
    except NotAVideo:
        if path.suffix.lower() not in TRACK_SUFFIXES or continued_by:
            raise
        return of_points(path, settings, naming)
    settings = replace(settings, capture_fps=settings.capture_fps or video.capture_fps)
    if settings.lens is not None:
        lens_for(settings.lens, (video.width, video.height))  # refuses another camera's
    parts = tuple(str(part.resolve()) for part in continued_by)
    source = Source(
        "video",
        path.resolve().name if os.path.isdir(path) else path.name,
        str(path.resolve()),
        fingerprint(path, continued_by),
        video.nominal_fps,
        video.width,
        video.height,
        parts,
    )
    return _unmarked(source, settings, video.frame_times_s, video_warnings(video, settings.capture_fps))


def with_other_side(contents: Contents, other: Contents, offset_s: float | None) -> Contents:
    for own in (contents, other):
        if own.other is not None:
            raise InputError(f"{own.source.name} holds both legs itself. Leave out ⟦other_side⟧.")
    if other.source.fingerprint == contents.source.fingerprint:
        raise InputError(f"{other.source.name} is the same recording as {contents.source.name}. Give the other leg's.")
    if other.settings.side is not None and other.settings.side == contents.settings.side:
        raise InputError(f"Both recordings are of the {other.settings.side} leg. Give the other's as ⟦other_side⟧.")
    return replace(contents, other=other, other_offset_s=offset_s)


def of_logs_alone(settings: Settings, logs: tuple[AttachedLog, ...]) -> Contents:
    """A trial without video. With no offset, its time is the first log's own clock."""
    first = logs[0]
    clock = first.given_clock or sync.Clock(0.0)
    logged_s = clock.to_reference(first.log.time_s)
    if logged_s[-1] - logged_s[0] > _MAX_GRID_S:
        raise InputError(f"{first.name} spans more than a day, too long for a trial. Cut it down to the walk.")
    ticks = (logged_s - logged_s[0]) * _GRID_HZ
    runs = np.split(ticks, np.flatnonzero(np.diff(logged_s) > _LONGEST_FILLED_S) + 1)
    grid = np.concatenate([np.arange(np.floor(run[0]), np.ceil(run[-1]) + 1) for run in runs])
    time_s = logged_s[0] + grid / _GRID_HZ
    source = Source("log", first.name, first.path, first.sha256, _GRID_HZ)
    return replace(_unmarked(source, settings, time_s), logs=(replace(first, given_clock=clock), *logs[1:]))


def frames_between(contents: Contents, start_s: float | None, end_s: float | None, setting: str) -> tuple[int, int]:
    clock = contents.clock_at(contents.settings.capture_fps)
    start, stop = clock.frames_between(start_s, end_s)
    if stop - start < 2:
        raise InputError(
            f"{contents.source.name} runs from {clock.time_s[0]:g} to {clock.time_s[-1]:g} s, and has no frames in "
            f"the span of {setting}. Give times inside it."
        )
    return start, stop


def _unmarked(source: Source, settings: Settings, time_s: Floats, warnings: tuple[Notice, ...] = ()) -> Contents:
    return Contents(source, settings, Tracking(0, len(time_s)), Tracks.without_markers(time_s), warnings=warnings)


def video_warnings(video: VideoInfo, capture_fps: float | None) -> tuple[Notice, ...]:
    if capture_fps is None or capture_fps != video.capture_fps:
        return video.warnings
    note = (
        f"{video.path.name} is tagged as filmed at {capture_fps:g} frames a second and plays at "
        f"{video.nominal_fps:.4g}. Times follow the tag; ⟦capture_fps⟧ overrules it."
    )
    return *video.warnings, Notice("capture_rate_from_tag", note)
