"""A small copy of every frame, so that a jump shows the right picture before the full one is decoded."""

import time
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread

import numpy as np

from app.gui.frames import jpeg
from app.gui.frames.cache import FrameCache, Recording
from app.gui.frames.kept import Kept, Unkept
from markertrack.base.arrays import Bools, Bytes, Ints
from markertrack.errors import Cancelled, InputError
from markertrack.video import Frame, cache

LONG_SIDE_PX = 640
MAX_BYTES = cache.LIMIT_BYTES * 3 // 4  # in one opening, so that a long video does not push out its own pictures
_JPEG_QUALITY = 70
_PAUSE_S = 0.05
_NEAR_FRAMES = 240
_FEW_FIRST = 10
_KEEP_EVERY_S = 1.0
_BEHIND_WEIGHT = 2  # people work forwards


class Proxy:
    """Built outwards from the playhead whenever `may_work` allows."""

    def __init__(
        self, recording: Recording, frames: FrameCache, may_work: Callable[[], bool], on_kept: Callable[[], None]
    ) -> None:
        self._frames, self._may_work, self._on_kept = frames, may_work, on_kept
        self._fresh: dict[int, bytes] = {}
        self._kept = Kept(recording, f"{LONG_SIDE_PX} {_JPEG_QUALITY}")
        self._unkept = Unkept(recording.frame_count)
        self._bytes_left = MAX_BYTES
        self._put_away_at_s = 0.0
        self._closed = Event()
        self.playhead = 0
        self.first: tuple[int, ...] = ()  # wanted before most others, the most urgent first
        self._thread = Thread(target=self._run, name="proxy", daemon=True)
        self._thread.start()

    def has(self, number: int) -> bool:
        is_inside = 0 <= number < len(self._kept.has)
        return bool(is_inside and (number in self._fresh or self._kept.has[number] or self._unkept.has[number]))

    def rgb(self, number: int) -> Bytes | None:
        return jpeg.unpacked(self._fresh.get(number) or self._kept.jpeg(number) or self._unkept.jpeg(number))

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._unkept.close()

    def _run(self) -> None:
        # The window works without a proxy, and the frame cache reports a video that cannot be read.
        with suppress(Cancelled, InputError, OSError):
            self._kept.open(self._wait_for_turn)
            self._on_kept()
            while self._bytes_left > 0:
                self._wait_for_turn()
                if not self._build_some():
                    self._put_away()
                    self._closed.wait(10 * _PAUSE_S)  # a part may yet turn out to be gone
        if self._fresh:
            self._kept.add(self._fresh)

    def _wait_for_turn(self, is_urgent: bool = False) -> None:
        while not self._closed.is_set():
            if is_urgent or self._may_work():
                return
            self._closed.wait(_PAUSE_S)
        raise Cancelled

    def _build_some(self) -> bool:
        """Up to the most wanted frame, with all that lie on the way to it. False if none is lacking."""
        wanted = self._most_wanted()
        while wanted is not None and self._may_work() and not self._closed.is_set() and not self.has(wanted):
            if (frame := self._frames.get(wanted) or self._frames.decode_towards(wanted)) is None:
                break
            if not self.has(frame.index):
                data = self._fresh[frame.index] = _small_jpeg(frame)
                self._bytes_left -= len(data)
        if time.monotonic() > self._put_away_at_s:
            self._put_away()
        return wanted is not None

    def _lacks(self) -> Bools:
        lacks = np.asarray(~(self._kept.has | self._unkept.has))
        lacks[list(self._fresh)] = lacks[self._frames.frame_count :] = False
        return lacks

    def _put_away(self) -> None:
        self._kept.open(self._wait_for_turn)  # the cache may have been turned on since
        if self._fresh and not (self._kept.add(self._fresh) or self._unkept.add(self._fresh)):
            self._bytes_left = 0
        self._fresh, self._put_away_at_s = {}, time.monotonic() + _KEEP_EVERY_S

    def _most_wanted(self) -> int | None:
        """The frames near the playhead, then a few of those asked for first, the key frames, and all the rest."""
        lacks, keys = self._lacks(), self._frames.keyframes

        def nearest(numbers: Ints) -> int | None:
            ahead = (lacking := numbers[lacks[numbers]]) - self.playhead
            return int(lacking[np.maximum(ahead, -_BEHIND_WEIGHT * ahead).argmin()]) if len(lacking) else None

        if (wanted := nearest(np.flatnonzero(lacks))) is None:
            return None
        if abs(wanted - self.playhead) > _NEAR_FRAMES:
            for singles in (self.first[:_FEW_FIRST], keys, self.first):
                if (single := nearest(np.array([n for n in singles if n < len(lacks)], np.int64))) is not None:
                    return single
        after = bisect_right(keys, wanted)  # the frames up to the next key frame are decoded in one go
        return int(np.flatnonzero(lacks[: (*keys, len(lacks))[after]])[-1])


def _small_jpeg(frame: Frame) -> bytes:
    step = -(-max(frame.width, frame.height) // LONG_SIDE_PX)
    return jpeg.packed(frame.rgb_window(step // 2, step // 2, frame.width, frame.height, step), _JPEG_QUALITY)
