"""While a long video is tracked: handing over the finished part now and then, and keeping the place in the cache."""

import time
from collections.abc import Callable

import av

from markertrack.base.progress import Progress
from markertrack.camera import MotionMeter
from markertrack.errors import Cancelled
from markertrack.run.tracks import snapshot
from markertrack.tracking.underway import STAGE, Underway
from markertrack.trial.results import digest
from markertrack.video import VideoInfo, VideoReader, cache

_NAME = "tracker at work"
_FIRST_PART_S = 4.0  # of video: two strides, after its ends are left off
_LAST_PART_S = 8.0  # so little is tracked about as soon as it could be labelled
_WAIT_S = (1.0, 10.0)  # between two parts. It doubles, since the operator is soon far behind.
_WAIT_PER_COST = 9  # so that handing over takes at most a tenth of the time


class Pauses:
    def __init__(self, request: object, hand_over: Callable[[Underway, MotionMeter], None], progress: Progress) -> None:
        """`request` is all that decides the tracks, but for the times of the frames."""
        self._request = digest(request, snapshot.program_stamp(), av.__version__)
        self._hand_over, self._progress = hand_over, progress
        self._due_s, self._wait_s = 0.0, _WAIT_S[0]

    def kept_place(self, video: VideoInfo) -> tuple[Underway, MotionMeter] | None:
        data = cache.load(self._key(video), _NAME)
        if not data:
            return None
        with VideoReader(video, progress=self._progress) as reader:
            underway, meter = snapshot.from_bytes(data, video, reader.frame)
        return underway, meter

    def forget_place(self, video: VideoInfo) -> None:
        if cache.load(self._key(video), _NAME):
            cache.store(self._key(video), _NAME, b"")

    def pause(self, meter: MotionMeter, underway: Underway) -> None:
        began_s, done_s = time.monotonic(), underway.share_done * underway.duration_s
        try:
            self._progress(STAGE, underway.share_done)
            if began_s < self._due_s or not _FIRST_PART_S <= done_s <= underway.duration_s - _LAST_PART_S:
                return
            self._hand_over(underway, meter)
        except Cancelled:
            self._keep_place(underway, meter)
            raise
        self._keep_place(underway, meter)  # in case the program is not closed, but ends
        now_s = time.monotonic()
        self._due_s = now_s + max(self._wait_s, _WAIT_PER_COST * min(now_s - began_s, self._wait_s))
        self._wait_s = min(2 * self._wait_s, _WAIT_S[1])

    def _keep_place(self, underway: Underway, meter: MotionMeter) -> None:
        if cache.is_enabled():
            cache.store(self._key(underway.video), _NAME, snapshot.to_bytes((underway, meter)))

    def _key(self, video: VideoInfo) -> str:
        return digest(self._request, video.frame_times_s)
