"""Whether a true correction ever makes a good point bad. Tests use it too."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.hard_scenes import WRONG_SHARE_OF_LEG, Truth
from markertrack.base.tracks import Status, Tracks
from markertrack.tracking import Click, Tracked, retrack_through, track
from markertrack.video import VideoInfo


class Outcome(NamedTuple):
    correction: str
    mended: int  # points
    spoiled: list[tuple[int, str]]  # the frame and the marker


def good_points(tracks: Tracks, truth: Truth) -> np.ndarray:
    """Those on their marker, whether seen, filled or placed."""
    hip, ankle = (truth.xy_px[:, truth.markers.index(name)] for name in ("hip", "ankle"))
    error_px = np.linalg.norm(tracks.xy_px - truth.xy_px, axis=2)
    return error_px <= WRONG_SHARE_OF_LEG * np.median(np.linalg.norm(hip - ankle, axis=1))


def outcome(correction: str, before: Tracks, after: Tracks, truth: Truth) -> Outcome:
    was, now = good_points(before, truth), good_points(after, truth)
    spoiled = [(frame, truth.markers[column]) for frame, column in np.argwhere(was & ~now).tolist()]
    return Outcome(correction, int((now & ~was).sum()), spoiled)


def drags(video: VideoInfo, tracked: Tracked, truth: Truth, count: int, seed: int = 0) -> Iterator[Outcome]:
    """A marker is put in its place: in turn where it was not seen, in a stretch made wrong or lost, or anywhere."""
    random = np.random.default_rng(seed)
    unseen = np.argwhere((tracked.tracks.status != Status.SEEN) & (truth.visible == 1))
    for turn in range(count):
        choices = unseen if turn % 4 == 0 and len(unseen) else np.argwhere(truth.visible == 1)
        frame, column = random.choice(choices).tolist()
        xy_px, status = tracked.tracks.xy_px.copy(), tracked.tracks.status.copy()
        stretch = np.s_[max(0, frame - random.integers(9)) : frame + 1 + random.integers(9), column]
        if turn % 4 == 1:
            xy_px[stretch], status[stretch] = truth.xy_px[stretch] + random.choice([-25, 25], 2), Status.SEEN
        elif turn % 4 == 2:
            xy_px[stretch], status[stretch] = np.nan, Status.MISSING
        before = replace(tracked.tracks, xy_px=xy_px.copy(), status=status.copy())
        xy_px[frame, column], status[frame, column] = np.rint(truth.xy_px[frame, column]), Status.MANUAL
        marker = truth.markers[column]
        after = retrack_through(video, replace(before, xy_px=xy_px, status=status), tracked.profile, marker, frame)
        yield outcome(f"{marker} dragged at {frame}", before, after, truth)


def further_clicks(
    video: VideoInfo, clicks: list[Click], tracked: Tracked, truth: Truth, count: int, seed: int = 0
) -> Iterator[Outcome]:
    """Every marker is clicked on another frame: as well as `clicks`, and then instead of them."""
    whole = np.flatnonzero((truth.visible == 1).all(axis=1))
    for frame in np.random.default_rng(seed).choice(whole, count, replace=False).tolist():
        for how, kept in (("as well", clicks), ("instead", [])):
            after = track(video, clicks=[*kept, *truth.clicks(frame)]).tracks
            yield outcome(f"clicks at {frame} {how}", tracked.tracks, after, truth)
