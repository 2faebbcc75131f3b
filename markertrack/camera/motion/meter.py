"""A hand-held or panning camera's motion, measured from the background."""

import math

import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.messages import Notice
from markertrack.camera.motion.background import RESTING_PX, KeyPicture, detail_of
from markertrack.camera.motion.turning import BRIDGED_FRAMES, Sample, losses, steadying
from markertrack.video import Frame, VideoInfo

_SMALL_PX = 400  # the longer side of the pictures that are measured
_MOVING_FPS = 35  # at most; a hand shakes at up to about 10 Hz
_RESTING_FRAMES = 48  # between two looks at a camera that rests
_SETTLING_SAMPLES = 15
_SAMPLES_PER_LOSS = 8  # what is lost more often, however briefly, may be a slow walker before a blank wall
_HELD_FRAMES, _HELD_BYTES = 12, 64 << 20
_LONGEST_GAP_S = 0.3  # frames further apart belong to different passes


class MotionMeter:
    """Show it the decoded frames, from one thread. While the camera rests it only glances at one now and then."""

    def __init__(self, video: VideoInfo) -> None:
        self._video = video
        shrink = max(1.0, max(video.width, video.height) / _SMALL_PX)
        self._size = (max(1, round(video.width / shrink)), max(1, round(video.height / shrink)))
        self._passes: list[_Pass] = []
        self._open: _Pass | None = None

    def see(self, frame: Frame) -> None:
        fps = self._video.nominal_fps
        covered = any(done.whole and done.first < frame.index < done.last for done in self._passes)
        if self._open and (covered or not 0 <= frame.index - self._open.last <= max(1, _LONGEST_GAP_S * fps)):
            self._open.catch_up()
            self._open = None
        if self._open:
            self._open.see(frame)
        elif not covered:
            self._open = _Pass(frame, self._size, math.ceil(fps / _MOVING_FPS))
            self._passes.append(self._open)

    def result(self) -> Floats | None:
        """For each frame, the 3 x 3 homography from its pixels to a steady view. None for a camera that stood still.

        The steady view looks at the middle of a pan. Through frames that were not seen, the camera is taken to rest.
        """
        if self._open:
            self._open.catch_up()
        return self.so_far()

    def so_far(self) -> Floats | None:
        """As `result`, without the last few frames, and with no effect on what is measured later."""
        count = max([self._video.frame_count, *(each.last + 1 for each in self._passes)])
        passes = [each.samples for each in self._passes]
        return steadying(passes, count, self._size, (self._video.width, self._video.height))

    def warnings(self) -> tuple[Notice, ...]:
        """After `result`, if that gave a motion: where a part of it is unknown."""
        lost = sorted(span for each in self._passes for span in losses(each.samples))
        if _SAMPLES_PER_LOSS * len(lost) < sum(bool(sample.match) for each in self._passes for sample in each.samples):
            lost = [(first, last) for first, last in lost if last - first > BRIDGED_FRAMES]
        if not lost:
            return ()
        where = f"from frame {lost[0][0]}" + (f", and in {len(lost) - 1} more stretches" if lost[1:] else "")
        cause = f"The camera seems to move, and the background is too plain or blurred to follow {where}."
        effect = "Its motion is in doubt there, so stride lengths and angles against the vertical may be wrong."
        return (Notice("camera_motion_lost", f"{cause} {effect} Use a tripod, or keep some furniture in view."),)


class _Pass:
    """Frames that come in order."""

    def __init__(self, frame: Frame, size: tuple[int, int], moving_step: int) -> None:
        self.first = self.last = frame.index
        self.whole = True  # no frame between the two was left out
        self.samples = [Sample(frame.index, 0, None)]
        self._size, self._moving_step = size, moving_step
        self._most_held = max(1, min(_HELD_FRAMES, _HELD_BYTES // frame.nbytes))
        self._held: list[Frame] = []  # to go back to, if the next look shows that the camera has begun to move
        self._newest: Frame | None = None
        self._key, self._key_sample = KeyPicture(detail_of(frame.grey(*size))), 0
        self._shift_px = self._speed_px = self._anchor_px = 0j  # from the key picture; for each frame; at the last move
        self._calm = _SETTLING_SAMPLES
        self._step = 4 * moving_step

    @property
    def _resting(self) -> bool:
        return self._calm >= _SETTLING_SAMPLES

    def see(self, frame: Frame) -> None:
        if frame.index == self.last:
            return
        self.whole &= frame.index == self.last + 1
        self.last, self._newest = frame.index, frame
        measured = self.samples[-1].frame
        spacing = max(self._moving_step, self._step / self._most_held)
        if frame.index - measured >= self._step:
            self.catch_up()
        elif frame.index - (self._held[-1].index if self._held else measured) >= spacing:
            self._held.append(frame)

    def catch_up(self) -> None:
        frame, held, self._newest, self._held = self._newest, self._held, None, []
        if frame is None:
            return
        grey = detail_of(frame.grey(*self._size))
        if self._resting and self._key.rests(grey):
            self.samples.append(Sample(frame.index, self._key_sample, None))
        else:
            for earlier in held if self._key.usable else ():
                if earlier is not frame:
                    self._measure(earlier.index, detail_of(earlier.grey(*self._size)))
            self._measure(frame.index, grey)
        self._step = min(4 * self._step, _RESTING_FRAMES) if self._resting else self._moving_step

    def _measure(self, index: int, grey: Bytes) -> None:
        frames = index - self.samples[-1].frame
        match = self._key.match(grey, self._speed_px * frames, resting=self._resting)
        self.samples.append(Sample(index, self._key_sample, match, not match and not self._resting))
        self._calm += 1
        if match:
            shift_px = complex(np.mean(match.later_px - match.key_px))
            self._shift_px, self._speed_px = shift_px, (shift_px - self._shift_px) / frames
            if abs(shift_px - self._anchor_px) > RESTING_PX:
                self._anchor_px, self._calm = shift_px, 0
        if self._resting:
            self._speed_px = 0j
        if self._key.worn:
            self._key, self._key_sample = KeyPicture(grey, self._key.background_px), len(self.samples) - 1
            self._shift_px, self._anchor_px = 0j, self._anchor_px - self._shift_px
