"""From a video, with or without clicks, to tracks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from markertrack.base.progress import Progress, no_progress
from markertrack.base.tracks import REQUIRED_MARKERS
from markertrack.errors import InputError
from markertrack.tracking.appearance.clicks import Click, check_clicks
from markertrack.tracking.appearance.profile import ColorSpace, Profile, Region
from markertrack.tracking.discovery import Discovery, discover
from markertrack.tracking.following.scene import bounds_of, motion_clock
from markertrack.tracking.underway import STAGE, Tracked, Underway
from markertrack.video import Frame, VideoInfo, VideoReader


def track(
    video: VideoInfo,
    *,
    clicks: Sequence[Click] = (),
    color_space: str = "hsv",
    roi: Region | None = None,
    profile: Profile | None = None,
    start_frame: int = 0,
    stop_frame: int | None = None,
    time_scale: float = 1.0,
    watch: Callable[[Frame], None] | None = None,
    progress: Progress = no_progress,
    pause: Callable[[Underway], None] | None = None,
    underway: Underway | None = None,
) -> Tracked:
    """Track the markers that are clicked, those of the profile, or with neither those that can be discovered.

    The tracks have a row for every frame, on the file's clock. `time_scale` is real seconds per second of the file.
    A profile brings its own colour space, and its region unless `roi` is given.
    `watch` is shown each frame of the span, in runs of successive frames that may come in any order.
    Only those on which discovery has tried markers out may come again.
    `pause` is called in place of `progress` wherever the work could be taken up again, by giving it as `underway`.
    """
    if color_space not in ("hsv", "hsi"):
        raise InputError(f"{color_space!r} is not a colour space. Use hsv or hsi.")
    space: ColorSpace = "hsi" if color_space == "hsi" else "hsv"
    given = profile.fitted_to(video.width, video.height) if profile else Profile({}, (video.width, video.height), space)
    given = replace(given, roi=roi or given.roi)
    check_clicks(clicks, video, bounds_of(given.roi, video))
    if named := {*given.markers, *(click.marker for click in clicks)}:
        _check_enough(named, video)
    with VideoReader(video, read_ahead=True, progress=progress) as reader:
        while True:
            info = reader.info
            frames = range(info.frame_count)[max(start_frame, 0) : stop_frame]
            if len(frames) < 2:
                raise InputError(f"The span to track holds under two frames of {video.path}. Check ⟦start⟧ and ⟦end⟧.")
            try:
                if underway is None:
                    time_s = motion_clock(info.frame_times_s, time_scale)
                    found = (
                        Discovery(list(clicks)) if clicks else discover(reader, given, frames, time_s, watch, progress)
                    )
                    underway = Underway(reader, found, given, frames, time_s)
                    del found  # it holds frames
                underway.go_on(reader, watch, progress, pause)
            except IndexError:
                if reader.info is info:
                    raise
            else:
                if np.array_equal(reader.info.frame_times_s, info.frame_times_s):
                    tracked = underway.result()
                    progress(STAGE, 1.0)
                    return tracked
            # Decoding showed that the file has other frames than its packets foretold.
            underway = None
            check_clicks(clicks, reader.info, bounds_of(given.roi, video))


def _check_enough(named: set[str], video: VideoInfo) -> None:
    if absent := [name for name in REQUIRED_MARKERS if name not in named]:
        raise InputError(
            f"Tracking {video.path} needs the hip, the knee and the ankle, and there is no {' or '.join(absent)}. "
            f"Add ⟦marker={absent[0]}=X,Y⟧, or give no markers at all to have them found."
        )
