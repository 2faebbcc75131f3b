"""A trial's contents with the tracks of its video, and its camera's motion."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Literal

from markertrack import camera, tracking
from markertrack.base.arrays import Bytes, Floats
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress, no_progress
from markertrack.run.reading import video_warnings
from markertrack.run.tracks.pausing import Pauses
from markertrack.trial import video_of
from markertrack.trial.contents import Contents, Tracking, Unfinished, time_scale
from markertrack.trial.proposing import in_plane


def load_what_labelling_needs() -> None:
    """For a thread, while the video decodes or the window waits for one."""
    for name in ("scipy.ndimage", "pandas"):
        import_module(name)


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
    so_far: Callable[[Contents], None] | None = None,
) -> Contents:
    """The contents with new tracks. With no clicks the markers are looked for, and `show` gets a doubtful guess.

    `so_far` is given the finished part now and then. With it, the same request goes on from where it was stopped.
    """
    start, stop = contents.tracking.start_frame, contents.tracking.stop_frame
    to_the_end = stop >= len(contents.tracks.time_s)
    neutral_start, neutral_stop = _neutral_frames(contents) or (start, stop)
    first, end = min(start, neutral_start), None if to_the_end else max(stop, neutral_stop)
    scale = time_scale(contents.source.nominal_fps, contents.settings.capture_fps)
    places = tuple((click.marker, float(click.x_px), float(click.y_px), int(click.frame)) for click in clicks)
    given_json = tracking.profile_to_json(profile) if profile else None

    def contents_with(tracked: tracking.Tracked, motion: Floats | None, of_camera: tuple[Notice, ...]) -> Contents:
        frame_count = len(tracked.tracks.time_s)  # decoding may have found damage that the packets did not show
        how = Tracking(
            start,
            frame_count if to_the_end else min(stop, frame_count),
            places,
            color_space,
            roi,
            tracking.profile_to_json(tracked.profile),
            by_operator=by_operator,
            unfinished=Unfinished(tracked.untracked, given_json) if tracked.untracked else None,
        )
        if motion is None or len(motion) != frame_count:  # measured against frames that turned out otherwise
            motion, of_camera = None, ()
        of_video = video_warnings(video_of(contents.source, video_path), contents.settings.capture_fps)
        warnings = (*of_video, *tracked.warnings, *of_camera)
        made = replace(
            contents, tracks=tracked.tracks, tracking=how, warnings=warnings, points=None, camera_motion=motion
        )
        return replace(made, speed_changes=camera.speed_changes(in_plane(made.tracks, made, made.settings).tracks))

    def hand_over(underway: tracking.Underway, meter: camera.MotionMeter) -> None:
        if so_far and (tracked := underway.result()).untracked:
            so_far(contents_with(tracked, meter.so_far(), meter.warnings()))

    video = video_of(contents.source, video_path, progress)
    request = (contents.source.fingerprint, places, color_space, roi, given_json, first, end, scale)
    pauses = Pauses(request, hand_over, progress) if so_far else None
    underway, meter = (pauses and pauses.kept_place(video)) or (None, camera.MotionMeter(video))
    with ThreadPoolExecutor(1) as idle:
        idle.submit(load_what_labelling_needs)
        tracked = tracking.track(
            video,
            clicks=tuple(clicks),
            color_space=color_space,
            roi=roi,
            profile=profile,
            start_frame=first,
            stop_frame=end,
            time_scale=scale,
            progress=progress,
            watch=meter.see,
            pause=partial(pauses.pause, meter) if pauses else None,
            underway=underway,
        )
    if pauses:
        pauses.forget_place(video)
    if tracked.picture is not None:
        show(tracked.picture)
    return contents_with(tracked, meter.result(), meter.warnings())


def with_tracking_of(contents: Contents, tracked: Contents) -> Contents:
    """For contents that have changed in other ways while their video was tracked."""
    made = ("tracks", "tracking", "warnings", "points", "camera_motion", "speed_changes")
    return replace(contents, **{name: getattr(tracked, name) for name in made})


def _neutral_frames(contents: Contents) -> tuple[int, int] | None:
    """The quiet standing is tracked too, even where it lies before the start or after the end."""
    neutral_s = contents.settings.neutral_s
    return contents.clock_at(contents.settings.capture_fps).frames_between(*neutral_s) if neutral_s else None
