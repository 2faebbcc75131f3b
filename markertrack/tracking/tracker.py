"""From a video, with or without clicks, to tracks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress, no_progress
from markertrack.base.tracks import BONES, REQUIRED_MARKERS, Status, Tracks
from markertrack.errors import InputError
from markertrack.tracking.appearance.clicks import Click, check_clicks
from markertrack.tracking.appearance.profile import ColorSpace, Profile, Region
from markertrack.tracking.discovery import Discovery, discover
from markertrack.tracking.following.scene import bounds_of, motion_clock
from markertrack.tracking.following.seeding import seed_from
from markertrack.tracking.following.sweep import Sightings, backwards, batch_size, sweep
from markertrack.tracking.repair.checking import checked_points
from markertrack.tracking.repair.filling import Points, as_xy, fill_gaps, median_length_px
from markertrack.video import Frame, VideoInfo, VideoReader

_LESSON_S = 2.0  # followed after a click that lies outside the span to track
_BATCHES_BACK = 3  # each may have to be decoded from a distant key frame
_RARELY_SEEN = 0.7


class Tracked(NamedTuple):
    tracks: Tracks
    profile: Profile
    warnings: tuple[Notice, ...]
    picture: Bytes | None = None  # RGB: the markers as they were named, where discovery was unsure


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
) -> Tracked:
    """Track the markers that are clicked, those of the profile, or with neither those that can be discovered.

    The tracks have a row for every frame, on the file's clock. `time_scale` is real seconds per second of the file.
    A profile brings its own colour space, and its region unless `roi` is given.
    `watch` is shown each frame of the span once, in runs of successive frames that may come in any order.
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
                tracked = _track(reader, list(clicks), given, frames, time_scale, watch, progress)
            except IndexError:
                if reader.info is info:
                    raise
            else:
                if np.array_equal(reader.info.frame_times_s, info.frame_times_s):
                    return tracked
            # Decoding showed that the file has other frames than its packets foretold.
            check_clicks(clicks, reader.info, bounds_of(given.roi, video))


def _track(
    reader: VideoReader,
    clicks: list[Click],
    given: Profile,
    frames: range,
    time_scale: float,
    watch: Callable[[Frame], None] | None,
    progress: Progress,
) -> Tracked:
    video = reader.info
    time_s = motion_clock(video.frame_times_s, time_scale)
    clicks, doubt, picture = Discovery(clicks) if clicks else discover(reader, given, frames, time_s, progress)
    profile, scene, pins = seed_from(clicks, reader, given)
    markers = tuple(profile.markers)
    sightings = Sightings(video.frame_count, len(markers))
    batch = batch_size(video)
    passes = _passes(clicks, frames, time_s, _BATCHES_BACK * batch)
    total, done = sum(map(len, passes)), count(1)

    def on_frame() -> None:
        if (number := next(done)) % 15 == 0:
            progress("Tracking", number / total)

    unwatched = set(frames)

    def watched(start: int, stop: int) -> Iterator[Frame]:
        for frame in reader.frames(start, stop):
            if watch and frame.index in unwatched:
                unwatched.remove(frame.index)
                watch(frame)
            yield frame

    progress("Tracking", 0.0)
    for span in passes:
        if span.step > 0:
            earlier = partial(backwards, reader.frames, batch, span.start)
            sweep(watched(span.start, span.stop), time_s, scene, sightings, pins, on_frame, earlier)
        else:
            sweep(backwards(watched, batch, span[-1], span[0] + 1), time_s, scene, sightings, pins, on_frame, way=-1)
    points = checked_points(sightings, time_s, scene)
    points[: frames.start] = points[frames.stop :] = np.nan
    status = np.where(np.isnan(points), Status.MISSING, Status.SEEN).astype(np.uint8)
    tracks = fill_gaps(Tracks(time_s, markers, as_xy(points), status))
    disputed = sightings.passed_over & (tracks.status == Status.FILLED)  # the picture speaks against the fill
    tracks.xy_px[disputed], tracks.status[disputed] = np.nan, Status.MISSING
    progress("Tracking", 1.0)
    return Tracked(
        replace(tracks, time_s=video.frame_times_s),
        replace(profile, lengths_px=_lengths_px(points, markers)),
        ((doubt,) if doubt else ()) + _warnings(tracks, frames, video),
        picture,
    )


def _check_enough(named: set[str], video: VideoInfo) -> None:
    if absent := [name for name in REQUIRED_MARKERS if name not in named]:
        raise InputError(
            f"Tracking {video.path} needs the hip, the knee and the ankle, and there is no {' or '.join(absent)}. "
            f"Add ⟦marker={absent[0]}=X,Y⟧, or give no markers at all to have them found."
        )


def _passes(clicks: list[Click], frames: range, time_s: Floats, most_back: int) -> list[range]:
    """On from the first click, and then, with the whole leg learned, the frames in which some of it was unknown.

    Those nearest the click are gone through backwards, so that the names pass on from it.
    """
    taught = list({click.marker: click.frame for click in reversed(clicks)}.values())
    lessons = [
        range(frame, int(np.searchsorted(time_s, time_s[frame] + _LESSON_S)))
        for frame in sorted(set(taught))
        if frame not in frames
    ]
    inside = [frame for frame in taught if frame in frames]
    if lessons or not inside:
        return [*lessons, frames]
    first, last = min(inside), max(inside)
    turn = max(frames.start, last - most_back)
    passes = [range(first, frames.stop), range(last - 1, turn - 1, -1), range(frames.start, turn)]
    return [span for span in passes if span]


def _lengths_px(points: Points, markers: tuple[str, ...]) -> dict[str, float]:
    lengths = {"-".join(bone): median_length_px(points, markers, *bone) for bone in BONES}
    return {bone: round(length, 1) for bone, length in lengths.items() if length and length >= 1}


def _warnings(tracks: Tracks, frames: range, video: VideoInfo) -> tuple[Notice, ...]:
    known = tracks.status[frames.start : frames.stop] != Status.MISSING
    in_view = known.sum(axis=1) >= 2
    if not in_view.any():
        cause = f"No leg was seen in the tracked part of {video.path.name}."
        return (Notice("no_leg", f"{cause} Check the clicks and the span."),)
    where = f"of the frames of {video.path.name} that show the leg. If it is in view there, click it on one of those"
    return tuple(
        Notice("marker_often_missing", f"The {name} marker is missing in {1 - share:.0%} {where} frames too.")
        for name, share in zip(tracks.markers, known[in_view].mean(axis=0), strict=True)
        if share < _RARELY_SEEN
    )
