"""A hand-held or panning camera's motion, measured from the background."""

from dataclasses import dataclass, field

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.camera.background import KeyPicture, Match
from markertrack.camera.turning import Sample, steadying
from markertrack.video import Frame, VideoInfo

_SMALL_PX = 400  # the longer side of the pictures that are measured
_MOVING_EVERY_S = 1 / 35  # a hand shakes at up to about 10 Hz
_STILL_EVERY_S = 0.5
_MOVED_PX = 0.15  # in the small picture
_LONGEST_GAP_S = 0.3  # frames further apart belong to different passes


@dataclass
class _Pass:
    first: int
    last: int
    whole: bool = True  # no frame between the two was left out
    samples: list[Sample] = field(default_factory=list)


class MotionMeter:
    """Show it the decoded frames, from one thread. It looks at two a second while the camera stands still."""

    def __init__(self, video: VideoInfo) -> None:
        self._video = video
        shrink = max(1.0, max(video.width, video.height) / _SMALL_PX)
        self._size = (max(1, round(video.width / shrink)), max(1, round(video.height / shrink)))
        self._shortest_step = max(1, int(np.ceil(_MOVING_EVERY_S * video.nominal_fps - 0.1)))
        self._longest_step = max(1, round(_STILL_EVERY_S * video.nominal_fps))
        self._passes: list[_Pass] = []
        self._open: _Pass | None = None
        self._unmeasured: Frame | None = None
        self._key: KeyPicture | None = None
        self._key_sample = 0
        self._shift_px: Floats = np.zeros(2)  # of the last sample from the key picture
        self._speed_px: Floats = np.zeros(2)  # for each frame
        self._step = self._shortest_step

    def see(self, frame: Frame) -> None:
        now = self._open
        if now and frame.index == now.last:
            return
        if now and not 0 < frame.index - now.last <= max(1, _LONGEST_GAP_S * self._video.nominal_fps):
            self._close()
        if any(done.whole and done.first < frame.index < done.last for done in self._passes):
            self._close()
            return
        if (now := self._open) is None:
            self._open = _Pass(frame.index, frame.index, samples=[Sample(frame.index, 0, None)])
            self._passes.append(self._open)
            self._key, self._key_sample = KeyPicture(frame.grey(*self._size)), 0
            self._shift_px, self._speed_px, self._step = np.zeros(2), np.zeros(2), self._shortest_step
            return
        now.whole &= frame.index == now.last + 1
        now.last, self._unmeasured = frame.index, frame
        if frame.index - now.samples[-1].frame >= self._step:
            self._measure()

    def result(self) -> Floats | None:
        """For each frame, the 3 x 3 homography from its pixels to a steady view. None for a camera that stood still.

        The steady view looks at the middle of a pan. Through frames that were not seen, the camera is taken to rest.
        """
        self._measure()
        count = max([self._video.frame_count, *(each.last + 1 for each in self._passes)])
        passes = [each.samples for each in self._passes]
        return steadying(passes, count, self._size, (self._video.width, self._video.height))

    def _close(self) -> None:
        self._measure()
        self._open = None

    def _measure(self) -> None:
        frame, self._unmeasured = self._unmeasured, None
        if frame is None or self._open is None or self._key is None:
            return
        samples = self._open.samples
        frames = frame.index - samples[-1].frame
        grey = frame.grey(*self._size)
        match = self._key.match(grey, self._speed_px * frames)
        samples.append(Sample(frame.index, self._key_sample, match))
        self._pace(match, frames)
        if self._key.worn:
            self._key, self._key_sample = KeyPicture(grey, self._key.background_px), len(samples) - 1
            self._shift_px = np.zeros(2)

    def _pace(self, match: Match | None, frames: int) -> None:
        """Look often while the camera moves, and ever less often while it rests."""
        moved = False
        if match:
            shifts_px = match.later_px - match.key_px
            self._speed_px = (shifts_px.mean(axis=0) - self._shift_px) / frames
            self._shift_px = shifts_px.mean(axis=0)
            moved = np.abs(shifts_px).max() > _MOVED_PX
        else:
            self._speed_px = np.zeros(2)
        self._step = self._shortest_step if moved else min(2 * self._step, self._longest_step)
