"""The passes through a video, from its first click to checked tracks. They can be left and taken up again."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.messages import Notice
from markertrack.base.progress import Progress
from markertrack.base.tracks import BONES, Status, Tracks
from markertrack.tracking.appearance.clicks import Click
from markertrack.tracking.appearance.profile import Profile
from markertrack.tracking.discovery import Discovery
from markertrack.tracking.following.seeding import seed_from
from markertrack.tracking.following.sweep import Sightings, Sweep, backwards, batch_size, sweep
from markertrack.tracking.repair.checking import checked_points
from markertrack.tracking.repair.filling import Points, as_xy, fill_gaps, median_length_px, runs_of
from markertrack.video import Frame, VideoInfo, VideoReader

STAGE = "Tracking"
_LESSON_S = 2.0  # followed after a click that lies outside the span to track
_BATCHES_BACK = 3  # each may have to be decoded from a distant key frame
_RARELY_SEEN = 0.7
_FRAMES_PER_REPORT = 15


class Tracked(NamedTuple):
    tracks: Tracks
    profile: Profile
    warnings: tuple[Notice, ...]
    picture: Bytes | None = None  # RGB: the markers as they were named, where discovery was unsure
    untracked: tuple[tuple[int, int], ...] = ()  # the runs of frames that are still to come


class Underway:
    def __init__(self, reader: VideoReader, found: Discovery, given: Profile, frames: range, time_s: Floats) -> None:
        self.video, self._found, self._frames, self._time_s = reader.info, found._replace(begun=None), frames, time_s
        self._passes = _passes(found.clicks, frames, time_s, _BATCHES_BACK * batch_size(self.video))
        self._sweep: Sweep | None = None  # of the first pass that is left, if that has begun
        self._next_frame = 0
        self._total, self._done = sum(map(len, self._passes)), 0
        self._unread = np.zeros(len(time_s), bool)
        self._unread[frames.start : frames.stop] = True
        begun = found.begun
        if begun and begun.clicks == found.clicks and begun.frames.stop < frames.stop:
            self._profile, self._scene, self._pins = begun.seed
            self._sightings, self._sweep = begun.sightings, begun.sweep
            self._next_frame, self._done = begun.frames.stop, len(begun.frames)
            self._unread[begun.frames.start : begun.frames.stop] = False
        else:
            self._profile, self._scene, self._pins = seed_from(found.clicks, reader, given)
            self._sightings = Sightings(self.video.frame_count, len(self._profile.markers))

    @property
    def share_done(self) -> float:
        return self._done / self._total

    @property
    def duration_s(self) -> float:
        return float(self._time_s[self._frames[-1]] - self._time_s[self._frames[0]])

    def go_on(
        self,
        reader: VideoReader,
        watch: Callable[[Frame], None] | None,
        progress: Progress,
        pause: Callable[["Underway"], None] | None,
    ) -> None:
        def read(start: int, stop: int) -> Iterator[Frame]:
            for frame in reader.frames(start, stop):
                if frame.index < len(self._unread) and self._unread[frame.index]:
                    self._unread[frame.index] = False
                    if watch:
                        watch(frame)
                yield frame

        def on_frame(pause: Callable[[Underway], None] | None = None) -> None:
            self._done += 1
            if self._done % _FRAMES_PER_REPORT == 0:
                pause(self) if pause else progress(STAGE, self.share_done)

        known = (self._time_s, self._scene, self._sightings, self._pins)
        batch = batch_size(self.video)
        pause(self) if pause and self._sweep else progress(STAGE, self.share_done)
        while self._passes:
            span = self._passes[0]
            if span.step < 0:
                sweep(backwards(read, batch, span[-1], span[0] + 1), *known, on_frame, way=-1)
            else:
                if self._sweep is None:
                    self._sweep, self._next_frame = Sweep(*known), span.start
                earlier = partial(backwards, reader.frames, batch, span.start)
                for frame in read(self._next_frame, span.stop):
                    self._sweep.see(frame, earlier)
                    self._next_frame = frame.index + 1
                    on_frame(pause)
                self._sweep.finish(earlier)
            self._passes, self._sweep = self._passes[1:], None

    def result(self) -> Tracked:
        """What is known by now. Asking changes nothing that follows."""
        frames, markers, doubt = self._frames, tuple(self._profile.markers), self._found.doubt
        points = checked_points(self._sightings, self._time_s, self._scene)
        points[: frames.start] = points[frames.stop :] = np.nan
        status = np.where(np.isnan(points), Status.MISSING, Status.SEEN).astype(np.uint8)
        tracks = fill_gaps(Tracks(self._time_s, markers, as_xy(points), status))
        disputed = self._sightings.passed_over & (tracks.status == Status.FILLED)  # the picture speaks against the fill
        tracks.xy_px[disputed], tracks.status[disputed] = np.nan, Status.MISSING
        return Tracked(
            replace(tracks, time_s=self.video.frame_times_s),
            replace(self._profile, lengths_px=_lengths_px(points, markers)),
            ((doubt,) if doubt else ()) + _warnings(tracks, frames, self.video),
            self._found.picture,
            tuple(runs_of(self._unread)) if self._passes else (),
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
