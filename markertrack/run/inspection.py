"""What a video, log, file of tracks or trial holds, as JSON values."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from markertrack.base.progress import Progress, no_progress
from markertrack.base.siblings import sync
from markertrack.errors import InputError
from markertrack.formats.tracks import holds_tracks, read_points
from markertrack.results.summary import summary_of
from markertrack.run.logs import attach_log
from markertrack.run.request import LogRequest, Request
from markertrack.trial import TrialFile, names_a_trial
from markertrack.video import VIDEO_SUFFIXES, NotAVideo, VideoInfo, is_picture_folder, probe
from markertrack.video.clock import usual_rate

_STAND_IN_FPS = 30.0  # to look at a file that counts frames; no figure shown rests on it


def describe(
    path: Path,
    rate_hz: float | None = None,
    roles: Mapping[str, str] | None = None,
    progress: Progress = no_progress,
    *,
    points: Request | None = None,
) -> dict[str, Any]:
    """`points` holds the options for reading another tool's tracks."""
    as_log, points = rate_hz is not None or bool(roles), points or Request()
    if not as_log and holds_tracks(path):
        return _describe_points(path, points)
    if is_picture_folder(path):
        return _describe_video(probe(path, capture_fps=points.capture_fps, progress=progress))
    if names_a_trial(path):
        return {"kind": "trial", **summary_of(TrialFile(path).document)}
    try:
        if path.suffix.lower() not in VIDEO_SUFFIXES and os.path.isfile(path) and not path.stat().st_size:
            raise NotAVideo  # so that it is refused as an empty log
        video = probe(path, decode=True, progress=progress)
    except NotAVideo:
        if path.suffix.lower() in VIDEO_SUFFIXES:
            raise
        return {"kind": "log", **sync.describe_log(attach_log(LogRequest(path, rate_hz, roles=roles or {})).log)}
    if as_log:
        raise InputError(f"{path} is a video, and ⟦sensor_rate⟧ and ⟦channel⟧ describe a log. Leave them out.")
    return _describe_video(video)


def _describe_points(path: Path, options: Request) -> dict[str, Any]:
    fps = options.capture_fps
    points = read_points(path, rename=options.rename, fps=fps or _STAND_IN_FPS, frame_size=options.frame_size)
    time_s = next(iter(points.legs.values())).time_s
    return {
        "kind": "tracks",
        "format": points.format,
        "frames": len(time_s),
        "fps": None if fps is None and points.frame_numbers is not None else round(usual_rate(time_s), 4),
        "legs": {side or "unnamed": list(leg.markers) for side, leg in points.legs.items()},
        "nearer_leg": points.nearer,
        "in_metres": points.metres_per_px is not None,
        "guesses": points.guesses,
        "warnings": [warning.text for warning in points.warnings],
    }


def _describe_video(video: VideoInfo) -> dict[str, Any]:
    return {
        "kind": "video",
        "frames": video.frame_count,
        "width": video.width,
        "height": video.height,
        "last_frame_s": round(float(video.frame_times_s[-1]), 6),
        "fps": round(video.nominal_fps, 4),
        "capture_fps": video.capture_fps,
        "codec": video.codec,
        "rotation_deg": video.rotation_deg,
        "mirrored": video.mirrored,
        "interlaced": video.interlaced,
        "warnings": [warning.text for warning in video.warnings],
    }
