"""Track: the markers of a video, from clicks, a profile or a search."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Literal

from markertrack import camera, tracking
from markertrack.base.arrays import Bytes
from markertrack.base.progress import Progress, no_progress
from markertrack.run.reading import video_warnings
from markertrack.trial import video_of
from markertrack.trial.contents import Contents, Tracking, time_scale
from markertrack.trial.proposing import in_plane

_NEEDED_NEXT = ("scipy.signal", "scipy.interpolate", "scipy.ndimage", "pandas")  # loaded while the video decodes


def tracked_contents(
    contents: Contents,
    video_path: Path,
    *,
    clicks: Sequence[tracking.Click] = (),
    color_space: Literal["hsv", "hsi"] = "hsv",
    roi: tuple[int, int, int, int] | None = None,
    profile: tracking.Profile | None = None,
    by_operator: bool = False,
    progress: Progress = no_progress,
    show: Callable[[Bytes], None] = lambda rgb: None,
) -> Contents:
    """The contents with new tracks. With no clicks the markers are looked for, and `show` gets a doubtful guess."""
    start, stop = contents.tracking.start_frame, contents.tracking.stop_frame
    to_the_end = stop >= len(contents.tracks.time_s)
    neutral_start, neutral_stop = _neutral_frames(contents) or (start, stop)
    video = video_of(contents.source, video_path, progress)
    meter = camera.MotionMeter(video)
    with ThreadPoolExecutor(1) as idle:
        idle.submit(list, map(import_module, _NEEDED_NEXT))
        tracked = tracking.track(
            video,
            clicks=tuple(clicks),
            color_space=color_space,
            roi=roi,
            profile=profile,
            start_frame=min(start, neutral_start),
            stop_frame=None if to_the_end else max(stop, neutral_stop),
            time_scale=time_scale(contents.source.nominal_fps, contents.settings.capture_fps),
            progress=progress,
            watch=meter.see,
        )
    if tracked.picture is not None:
        show(tracked.picture)
    frame_count = len(tracked.tracks.time_s)  # decoding may have found damage that the packets did not show
    how = Tracking(
        start,
        frame_count if to_the_end else min(stop, frame_count),
        tuple((click.marker, float(click.x_px), float(click.y_px), int(click.frame)) for click in clicks),
        color_space,
        roi,
        tracking.profile_to_json(tracked.profile),
        by_operator=by_operator,
    )
    warnings = (
        *video_warnings(video_of(contents.source, video_path), contents.settings.capture_fps),
        *tracked.warnings,
    )
    motion = meter.result()
    if motion is not None and len(motion) != frame_count:  # measured against frames that turned out otherwise
        motion = None
    warnings += meter.warnings() if motion is not None else ()
    made = replace(contents, tracks=tracked.tracks, tracking=how, warnings=warnings, points=None, camera_motion=motion)
    return replace(made, speed_changes=camera.speed_changes(in_plane(made.tracks, made, made.settings).tracks))


def with_tracking_of(contents: Contents, tracked: Contents) -> Contents:
    """For contents that have changed in other ways while their video was tracked."""
    made = ("tracks", "tracking", "warnings", "points", "camera_motion", "speed_changes")
    return replace(contents, **{name: getattr(tracked, name) for name in made})


def _neutral_frames(contents: Contents) -> tuple[int, int] | None:
    """The quiet standing is tracked too, even where it lies before the start or after the end."""
    neutral_s = contents.settings.neutral_s
    return contents.clock_at(contents.settings.capture_fps).frames_between(*neutral_s) if neutral_s else None
