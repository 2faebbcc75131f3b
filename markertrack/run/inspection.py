"""What a video, log or trial holds, as JSON values."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from markertrack.base.progress import Progress, no_progress
from markertrack.base.siblings import sync
from markertrack.errors import InputError
from markertrack.results.summary import summary_of
from markertrack.run.reading import attach_log
from markertrack.run.request import LogRequest
from markertrack.trial import TrialFile, names_a_trial
from markertrack.video import VIDEO_SUFFIXES, NotAVideo, VideoInfo, probe


def describe(
    path: Path, rate_hz: float | None = None, roles: Mapping[str, str] | None = None, progress: Progress = no_progress
) -> dict[str, Any]:
    if names_a_trial(path):
        return {"kind": "trial", **summary_of(TrialFile(path).document)}
    try:
        video = probe(path, decode=True, progress=progress)
    except NotAVideo:
        if path.suffix.lower() in VIDEO_SUFFIXES:
            raise
        return {"kind": "log", **sync.describe_log(attach_log(LogRequest(path, rate_hz, roles=roles or {})).log)}
    if rate_hz is not None or roles:
        raise InputError(f"{path} is a video, and ⟦sensor_rate⟧ and ⟦channel⟧ describe a log. Leave them out.")
    return _describe_video(video)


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
