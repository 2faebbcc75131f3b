"""Tracking one marker again through a point that the operator has placed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.progress import Progress, no_progress
from markertrack.base.tracks import REQUIRED_MARKERS, Status, Tracks
from markertrack.tracking.appearance.clicks import sample_marker
from markertrack.tracking.appearance.profile import Profile
from markertrack.tracking.following import costs
from markertrack.tracking.following.follower import Follower
from markertrack.tracking.following.motion import FOLLOWED_S
from markertrack.tracking.following.scene import Scene, motion_clock, scene_of
from markertrack.tracking.following.sweep import backwards, batch_size
from markertrack.tracking.repair.filling import LONGEST_GAP_S, MEASURED, Points, as_points, as_xy, fill_gaps, runs_of
from markertrack.video import Frame, VideoInfo, VideoReader

_REACH_S = 3.0  # on each side of the point
_SAME_PX = 1.5
_STEADIEST = 0.008  # leg lengths: the least that a step is expected to differ from the one before
_PART_COVERED = 0.5  # of the usual mass
_STAGE = "Tracking again"


class _Found(NamedTuple):
    at: complex
    cost: float  # of its looks
    refound: bool  # the marker has been lost since the manual point


def retrack_through(
    video: VideoInfo, tracks: Tracks, profile: Profile, marker: str, frame: int, *, progress: Progress = no_progress
) -> Tracks:
    """Follow `marker` both ways from its manual point in `frame`, which `tracks` already hold.

    Each way stops where it meets the old track or another manual point, or loses the marker. No other marker
    changes, nor any frame beyond those, save that the gaps beside them are filled anew. The new path is taken only
    as far as it fits the body and the manual point better than the old one does.
    """
    column = tracks.markers.index(marker)
    points = as_points(tracks.xy_px)
    old = points[:, column].copy()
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
            poses = points[:, [tracks.markers.index(name) for name in scene.body.markers]]
            same_px = max(_SAME_PX, 0.6 * scene.finders[scene.body.markers.index(marker)].look.radius_px)
            found: dict[int, _Found] = {}
            for number, new in _follow(scene, frames, poses, time_s, marker, frame):
                progress(_STAGE, (done + abs(time_s[number] - time_s[frame]) / _REACH_S) / 2)
                if status[number, column] == Status.MANUAL:
                    break
                if abs(new.at - points[number, column]) < same_px:
                    found = {number: own._replace(refound=False) for number, own in found.items()}
                    break
                found[number] = new
            for number in _taken(scene, poses, marker, old, frame, found):
                points[number, column] = found[number].at if number in found else np.nan
                status[number, column] = Status.SEEN if number in found else Status.MISSING
                changed.append(number)
    progress(_STAGE, 1.0)

    xy_px = tracks.xy_px.copy()
    xy_px[changed, column] = as_xy(points[changed, column])
    overruled = [number for number in changed[1:] if tracks.status[number, column] in MEASURED]
    gaps = [
        gap for gap in runs_of(np.isnan(points[:, column])) if gap[0] <= max(changed) + 1 and gap[1] >= min(changed)
    ]
    emptied = status.copy()
    for start, stop in gaps:
        emptied[start:stop, column] = Status.MISSING
    filled = fill_gaps(Tracks(time_s, tracks.markers, xy_px, emptied))
    for start, stop in gaps:
        gap = np.s_[start:stop, column]
        if filled.status[start, column] == Status.FILLED:
            xy_px[gap], status[gap] = filled.xy_px[gap], filled.status[gap]
        elif any(start - 1 <= number <= stop for number in overruled):  # its old fill rested on a wrong point
            xy_px[gap], status[gap] = np.nan, Status.MISSING
    return Tracks(tracks.time_s, tracks.markers, xy_px, status)


def _taken(scene: Scene, poses: Points, marker: str, old: Points, frame: int, found: dict[int, _Found]) -> list[int]:
    """The frames, outwards from the manual point, up to where it costs least to go over to the `old` path again."""
    if not found:
        return []
    column = scene.body.markers.index(marker)
    way = 1 if min(found) > frame else -1
    numbers = [n for n in range(frame, list(found)[-1] + 3 * way, way) if 0 <= n < len(old)]
    paths = old[numbers], np.array([found[n].at if n in found else np.nan for n in numbers], complex)
    measured = ~np.isnan(poses[numbers, column])
    prices = np.full((2, len(numbers)), costs.HINDSIGHT_UNSEEN)
    for row, number in enumerate(numbers):
        pose = [at if at == at and other != column else None for other, at in enumerate(poses[number].tolist())]
        new = found.get(number)
        extras = costs.ONLY_FILLED * (not measured[row]), new.cost + costs.REFOUND * new.refound if new else 0.0
        for which, path in enumerate(paths):
            if not np.isnan(at := complex(path[row])):
                prices[which, row] = extras[which] + scene.body.cost_of_adding(pose, column, at, [True] * len(pose))
    gains = np.cumsum(np.r_[0, (prices[1] - prices[0] + costs.OVERRULE * measured)[1:]])
    sigma_px = max(_STEADIEST * scene.body.leg_px, 2 * scene.surprises[column].px)

    def total(last: int) -> float:
        path = np.r_[paths[0][:1], paths[1][1 : last + 1], paths[0][last + 1 :]]
        jerks = np.abs(np.diff(path, 2)) / sigma_px
        return float(gains[last] + sum(map(costs.of_motion, np.nan_to_num(jerks, nan=1.0).tolist())))

    last = min([0, *(row for row, number in enumerate(numbers) if number in found)], key=total)
    # Where the marker was not found on the way, an old fill stays until it is made anew.
    return [number for row, number in enumerate(numbers[: last + 1]) if row and (number in found or measured[row])]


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
    jerks_px = np.abs(np.diff(points[nearby, column], 2))
    if len(jerks_px := jerks_px[np.isfinite(jerks_px)]):
        scene.surprises[column].px, scene.surprises[column].count = 1.3 * float(np.median(jerks_px)), len(jerks_px)
    for bone in scene.body.bones:
        bone.length_px = bone.length_px or profile.lengths_px.get(bone.name)
    return scene


def _follow(
    scene: Scene, frames: Iterator[Frame], points: Points, time_s: Floats, marker: str, start: int
) -> Iterator[tuple[int, _Found]]:
    """The frames in which the marker is seen, and where. The other markers stay where they are."""
    column = scene.body.markers.index(marker)
    follower = Follower(scene)
    follower.prime([at if at == at else None for at in points[start].tolist()], 1.0)
    finder, last, seen, refound = scene.finders[column], start, start, False
    for frame in frames:
        number = frame.index
        pins = {other: at if at == at else None for other, at in enumerate(points[number].tolist()) if other != column}
        interval_s = abs(time_s[number] - time_s[last])
        spots = follower.step(frame, interval_s, pins)
        last = number
        if (spot := spots[column]) and (spot.whole or spot.mass > _PART_COVERED * finder.mass):
            refound |= (
                bool(abs(time_s[number] - time_s[seen]) > FOLLOWED_S + interval_s) or column in follower.picked_up
            )
            seen = number
            scene.body.learn([own.at if own else None for own in spots], interval_s)
            yield number, _Found(spot.at, finder.misfit(spot), refound)
        elif abs(time_s[number] - time_s[seen]) > LONGEST_GAP_S:
            return
