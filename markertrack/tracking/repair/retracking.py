"""Tracking one marker again through a point that the operator has placed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.progress import Progress, no_progress
from markertrack.base.tracks import REQUIRED_MARKERS, Status, Tracks
from markertrack.tracking.appearance.clicks import sample_marker
from markertrack.tracking.appearance.profile import Profile
from markertrack.tracking.following.follower import Follower
from markertrack.tracking.following.scene import Scene, motion_clock, scene_of
from markertrack.tracking.following.sweep import backwards, batch_size
from markertrack.tracking.repair.filling import LONGEST_GAP_S, MEASURED, Points, as_points, as_xy, fill_gaps, runs_of
from markertrack.video import Frame, VideoInfo, VideoReader

_REACH_S = 3.0  # on each side of the point
_SAME_PX = 1.5
_STAGE = "Tracking again"


def retrack_through(
    video: VideoInfo, tracks: Tracks, profile: Profile, marker: str, frame: int, *, progress: Progress = no_progress
) -> Tracks:
    """Follow `marker` both ways from its manual point in `frame`, which `tracks` already hold.

    Each way stops where it meets the old track or another manual point, or loses the marker. No other marker
    changes, nor any frame beyond those, save that the gaps beside them are filled anew.
    """
    column = tracks.markers.index(marker)
    points = as_points(tracks.xy_px)
    points[~np.isin(tracks.status, MEASURED)] = np.nan
    if np.isnan(points[frame, column]):
        return tracks
    time_s = motion_clock(tracks.time_s, 1.0)
    status = tracks.status.copy()
    changed = [frame]
    with VideoReader(video, progress=progress) as reader:
        scene = _scene(reader, profile, tracks.markers, points, time_s, marker, frame)
        first, stop = np.searchsorted(time_s, [time_s[frame] - _REACH_S, time_s[frame] + _REACH_S]).tolist()
        ways = (
            (backwards(reader.frames, batch_size(video), first, frame), reader.frames(frame + 1, stop)) if scene else ()
        )
        for done, frames in enumerate(ways):
            assert scene
            columns = [tracks.markers.index(name) for name in scene.body.markers]
            for number, at in _follow(scene, frames, points[:, columns], time_s, marker, frame):
                progress(_STAGE, (done + abs(time_s[number] - time_s[frame]) / _REACH_S) / 2)
                if status[number, column] == Status.MANUAL or abs(at - points[number, column]) < _SAME_PX:
                    break
                points[number, column], status[number, column] = at, Status.SEEN
                changed.append(number)
    progress(_STAGE, 1.0)

    xy_px = tracks.xy_px.copy()
    xy_px[changed, column] = as_xy(points[changed, column])
    refill = np.zeros(status.shape, bool)
    for start, stop in runs_of(np.isnan(points[:, column])):
        refill[start:stop, column] = start <= max(changed) + 1 and stop >= min(changed)
    xy_px[refill], status[refill] = np.nan, Status.MISSING
    filled = fill_gaps(Tracks(time_s, tracks.markers, xy_px, status))
    xy_px[refill], status[refill] = filled.xy_px[refill], filled.status[refill]
    return Tracks(tracks.time_s, tracks.markers, xy_px, status)


def _scene(
    reader: VideoReader,
    profile: Profile,
    markers: tuple[str, ...],
    points: Points,
    time_s: Floats,
    marker: str,
    frame: int,
) -> Scene | None:
    """The leg as the frames round the point show it, or None if there is nothing to follow."""
    video = reader.info
    profile = profile.fitted_to(video.width, video.height)
    column = markers.index(marker)
    look = profile.markers.get(marker)
    if look is None:
        others = [at for other, at in enumerate(points[frame].tolist()) if other != column and at == at]
        sample = sample_marker(reader.frame(frame), complex(points[frame, column]), others, profile.color_space)
        look = sample.look if sample else None
    if look is None or not set(markers) >= set(REQUIRED_MARKERS):
        return None
    looks = {name: profile.markers.get(name, look) for name in markers}
    scene = scene_of(replace(profile, markers=looks, lengths_px={}, roi=None), video, reader.frame(frame))
    # The marker's old track may be wrong for a long way, so its bones are measured at the manual point.
    nearby = np.flatnonzero(np.abs(time_s - time_s[frame]) < 1.0)
    for number in (*nearby, frame):
        pose = [at if at == at else None for at in points[number].tolist()]
        pose[column] = pose[column] if number == frame else None
        scene.body.learn(pose, 0.02)
    for bone in scene.body.bones:
        bone.length_px = bone.length_px or profile.lengths_px.get(bone.name)
    return scene


def _follow(
    scene: Scene, frames: Iterator[Frame], points: Points, time_s: Floats, marker: str, start: int
) -> Iterator[tuple[int, complex]]:
    """The frames in which the marker is seen, and where. The other markers stay where they are."""
    column = scene.body.markers.index(marker)
    follower = Follower(scene)
    follower.prime([at if at == at else None for at in points[start].tolist()], 1.0)
    last = seen = start
    for frame in frames:
        number = frame.index
        pins = {other: at if at == at else None for other, at in enumerate(points[number].tolist()) if other != column}
        interval_s = abs(time_s[number] - time_s[last])
        spots = follower.step(frame, interval_s, pins)
        last = number
        if spot := spots[column]:
            seen = number
            scene.body.learn([own.at if own else None for own in spots], interval_s)
            yield number, spot.at
        elif abs(time_s[number] - time_s[seen]) > LONGEST_GAP_S:
            return
