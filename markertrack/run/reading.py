"""Read: from the files of a run to the machine's layer of a trial, with nothing tracked yet."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from markertrack import tracking
from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress
from markertrack.base.siblings import sync
from markertrack.base.tracks import Tracks
from markertrack.errors import InputError
from markertrack.formats.events import read_events
from markertrack.formats.tracks import read_tracks
from markertrack.run.request import LogRequest
from markertrack.trial.contents import AttachedLog, Contents, Settings, Source, Tracking, time_scale
from markertrack.trial.database import is_trial
from markertrack.video import NotAVideo, VideoInfo, fingerprint, probe
from markertrack.video.clock import usual_rate

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
_GRID_HZ = 100.0  # the frames of a trial without video
_MAX_GRID_S = 24 * 3600.0


def attach_log(request: LogRequest, *, by_operator: bool = False) -> AttachedLog:
    try:
        log = sync.read_log(request.path, rate_hz=request.rate_hz, roles=request.roles)
    except sync.LogError as error:
        raise InputError(str(error)) from error
    clock = None if request.offset_s is None else sync.Clock(request.offset_s, request.drift_ppm)
    return AttachedLog(request.path.name, str(request.path.resolve()), _sha256(request.path), log, clock, by_operator)


def attach_logs(requests: Sequence[LogRequest]) -> tuple[AttachedLog, ...]:
    logs: dict[str, AttachedLog] = {}
    for request in _with_own_roles(requests):
        attached = attach_log(request)
        if attached.sha256 in logs:
            raise InputError(f"{request.path} is the same log as {logs[attached.sha256].name}. Give each log once.")
        logs[attached.sha256] = attached
    return tuple(logs.values())


def _with_own_roles(requests: Sequence[LogRequest]) -> Sequence[LogRequest]:
    """A role that is given once for all logs goes to those that have its column. One that none has is refused later."""
    if len(requests) < 2 or not any(request.roles for request in requests):
        return requests
    columns = [sync.preview_log(request.path).columns for request in requests]

    def is_for(names: Sequence[str], key: str) -> bool:
        return sync.has_column(names, key) or not any(sync.has_column(others, key) for others in columns)

    return [
        replace(request, roles={key: role for key, role in request.roles.items() if is_for(names, key)})
        for request, names in zip(requests, columns, strict=True)
    ]


def read_recording(path: Path, settings: Settings, rename: Mapping[str, str], progress: Progress) -> Contents:
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Give one video, or use `markertrack batch` for all of them.")
    if is_trial(path):
        raise InputError(f"{path} is a trial. Use `markertrack open` or `markertrack export` on it, or give its video.")
    try:
        video = probe(path, progress=progress)
    except NotAVideo:
        if path.suffix.lower() not in TABLE_SUFFIXES:
            raise
        return _of_table(path, settings, rename)
    settings = replace(settings, capture_fps=settings.capture_fps or video.capture_fps)
    source = Source(
        "video", path.name, str(path.resolve()), fingerprint(path), video.nominal_fps, video.width, video.height
    )
    return _contents(source, settings, _no_markers(video.frame_times_s), video_warnings(video, settings.capture_fps))


def _of_table(path: Path, settings: Settings, rename: Mapping[str, str]) -> Contents:
    tracks, notes = read_tracks(path, rename, settings.capture_fps)
    source = Source("tracks", path.name, str(path.resolve()), _sha256(path), usual_rate(tracks.time_s))
    return _contents(source, settings, tracking.fill_gaps(tracks), notes)


def of_logs_alone(settings: Settings, logs: tuple[AttachedLog, ...]) -> Contents:
    """A trial without video. With no offset, its time is the first log's own clock."""
    first = logs[0]
    clock = first.given_clock or sync.Clock(0.0)
    start_s, end_s = clock.to_reference(first.log.time_s[[0, -1]])
    if end_s - start_s > _MAX_GRID_S:
        raise InputError(f"{first.name} spans more than a day, too long for a trial. Cut it down to the walk.")
    time_s = start_s + np.arange(np.ceil((end_s - start_s) * _GRID_HZ) + 1) / _GRID_HZ
    source = Source("log", first.name, first.path, first.sha256, _GRID_HZ)
    return replace(
        _contents(source, settings, _no_markers(time_s)), logs=(replace(first, given_clock=clock), *logs[1:])
    )


def with_events(contents: Contents, path: Path, tier: str | None) -> Contents:
    settings = contents.settings
    scale = time_scale(contents.source.nominal_fps, settings.capture_fps)
    events, side = read_events(path, settings.side, settings.scheme, tier, scale)
    first_s, last_s = contents.tracks.time_s[[0, -1]] * scale
    inside = [event for event in events if first_s - 1e-6 <= event.time_s <= last_s + 1e-6]
    if len(inside) < len(events) / 2:
        advice = "Check that they belong to it and are in seconds"
        if contents.source.kind == "log":
            advice = "If they are on another clock, give ⟦sensor_offset⟧: what the log's clock reads at their zero"
        raise InputError(
            f"The events in {path} run from {events[0].time_s:g} to {events[-1].time_s:g} s, but "
            f"{contents.source.name} runs from {first_s:g} to {last_s:g} s. {advice}."
        )
    warnings = contents.warnings
    if outside := len(events) - len(inside):
        note = f"{outside} of the events in {path.name} lie outside the trial and are left out."
        warnings += (Notice("events_outside", note),)
    imported = tuple(event._replace(time_s=event.time_s / scale) for event in inside)
    return replace(contents, settings=replace(settings, side=side), imported_events=imported, warnings=warnings)


def frames_between(contents: Contents, start_s: float | None, end_s: float | None, setting: str) -> tuple[int, int]:
    clock = contents.clock_at(contents.settings.capture_fps)
    start, stop = clock.frames_between(start_s, end_s)
    if stop - start < 2:
        raise InputError(
            f"{contents.source.name} runs from {clock.time_s[0]:g} to {clock.time_s[-1]:g} s, and has no frames in "
            f"the span of {setting}. Give times inside it."
        )
    return start, stop


def _contents(source: Source, settings: Settings, tracks: Tracks, warnings: tuple[Notice, ...] = ()) -> Contents:
    return Contents(source, settings, Tracking(0, len(tracks.time_s)), tracks, warnings=warnings)


def _no_markers(time_s: Floats) -> Tracks:
    return Tracks(time_s, (), np.empty((len(time_s), 0, 2)), np.empty((len(time_s), 0), np.uint8))


def video_warnings(video: VideoInfo, capture_fps: float | None) -> tuple[Notice, ...]:
    if capture_fps is None or capture_fps != video.capture_fps:
        return video.warnings
    note = (
        f"{video.path.name} is tagged as filmed at {capture_fps:g} frames a second and plays at "
        f"{video.nominal_fps:.4g}. Times follow the tag; ⟦capture_fps⟧ overrules it."
    )
    return *video.warnings, Notice("capture_rate_from_tag", note)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
