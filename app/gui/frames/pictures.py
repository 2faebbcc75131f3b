"""Frames made ready for the screen, so that the window's thread only copies pixels."""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import partial
from pathlib import Path
from threading import Condition, Thread
from typing import NamedTuple, cast

import cv2

from app.gui.frames.cache import FrameCache, Recording
from app.gui.frames.proxy import Proxy
from app.gui.frames.wish import Wish
from markertrack.base.arrays import Bytes
from markertrack.trial import Source, further_parts
from markertrack.video import Frame

Box = tuple[int, int, int, int]  # x0, y0, x1, y1
_IDLE_AFTER_S = 0.2
_MOST_CALM_S = 0.05
_STEPPING_S = 0.25
_STAND_IN_FRAMES = 300  # how far from the playhead a stand-in may be: the usual longest gap between key frames
_NO_JUMP_FRAMES = 10
_LATE_FRAMES = 120  # how far behind the playhead a picture may be when playback outruns the decoder


class Look(NamedTuple):
    width: int = 640
    retouch: Callable[[Bytes], Bytes] | None = None  # from the whole RGB picture to the one shown


class Picture(NamedTuple):
    """It carries its frame's number, and whatever is drawn on it must come from that number."""

    frame: int
    bgra: Bytes
    look: Look | None  # None: from the proxy, or a stand-in
    is_copy: bool = False  # as large as the look asks, but it has been packed


class Pictures:
    """`on_ready` and `on_error` are called on other threads."""

    def __init__(
        self,
        path: Path,
        frame_count: int,
        on_ready: Callable[[], None],
        on_error: Callable[[str], None],
        source: Source | None = None,
    ) -> None:
        self._frame_count, self._on_ready = frame_count, on_ready
        self._wish, self._look = Wish(), Look()
        self._stride = 1
        self._box: Box = (0, 0, 0, 0)
        self._pictures: dict[int, Picture] = {}
        self._stand_in: tuple[int, Picture] | None = None  # after the playhead that it is for
        self._on_show = -_STAND_IN_FRAMES
        self._crops: dict[tuple[int, Box], Bytes] = {}
        self._moved_at_s = time.monotonic()
        self._closed = False
        self._changed = Condition()
        self.spare_the_processor = False
        recording = Recording(path, further_parts(source, path) if source else [], frame_count)
        self._cache = FrameCache(recording, self._wake, on_error)
        self.proxy = Proxy(recording, self._cache, self._is_idle, self._wake)
        self._thread = Thread(target=self._run, name="pictures", daemon=True)
        self._thread.start()

    def look_at(self, frame: int, *, playing: bool = False) -> None:
        moved = frame - self._wish.playhead
        direction = 1 if playing else self._wish.direction if moved == 0 else 1 if moved > 0 else -1
        self._stride = min(max(moved, 1), 8) if playing else direction
        self.proxy.playhead = frame
        key = self.keyframes[bisect_right(self.keyframes, frame) - 1]
        in_proxy = self.proxy.has(frame) or (abs(moved) > _NO_JUMP_FRAMES and self.proxy.has(key))
        self._wish = self._wish._replace(playhead=frame, direction=direction, playing=playing, in_proxy=in_proxy)
        if moved:
            until_s = time.monotonic() + _STEPPING_S if abs(moved) == 1 and not playing else 0.0
            self._wish = self._wish._replace(stepping_until_s=until_s)
        self.make_way()

    def make_way(self) -> None:
        """The window has input to answer, so put off all work that it does not need for that."""
        self._moved_at_s = time.monotonic()
        self._set(self._wish._replace(calm_until_s=0.0 if self._wish.playing else self._moved_at_s + _MOST_CALM_S))

    def painted(self) -> None:
        """The window has shown the playhead's frame, so work on other frames holds nothing up."""
        if self._wish.calm_until_s:
            self._set(self._wish._replace(calm_until_s=0.0))

    @property
    def keyframes(self) -> tuple[int, ...]:
        return self._cache.keyframes

    def quickest_near(self, frame: int, reach: int) -> int:
        """Of the frames within `reach`, the one that takes least decoding."""
        if not reach or frame in (0, self._frame_count - 1) or self.proxy.has(frame) or self._cache.get(frame):
            return frame
        first, last = max(frame - reach, 0), min(frame + reach, self._frame_count - 1)
        keys = self.keyframes
        near = keys[bisect_left(keys, first) : bisect_right(keys, last)]
        return min(near, key=lambda key: abs(key - frame), default=first)

    def expect(self, frames: tuple[int, ...]) -> None:
        self._set(self._wish._replace(likely=frames))

    def set_look(self, look: Look) -> None:
        self._look = look
        self._set(self._wish._replace(width=0 if look.retouch else look.width))

    def want_crops(self, frames: tuple[int, ...], box: Box) -> None:
        self._box = box
        self._set(self._wish._replace(shown=frames))

    def picture(self) -> Picture | None:
        """The playhead's picture if it is ready; during playback, failing that, the latest before it."""
        wish, pictures = self._wish, self._pictures
        ready = [n for n in pictures if n == wish.playhead or (wish.playing and n < wish.playhead)]
        if not ready:
            return None
        self._on_show = max(ready)
        return pictures[self._on_show]

    def stand_in(self) -> Picture | None:
        """Of a frame near the playhead's, while that is being decoded after a jump. It must be shown as such."""
        made = self._stand_in
        return made[1] if made and made[0] == self._wish.playhead and not self._wish.playing else None

    def crop(self, frame: int) -> Bytes | None:
        return self._crops.get((frame, self._box))

    def close(self) -> None:
        self._closed = True
        self._wake()
        self._thread.join()
        self._cache.close()  # first, since the proxy may be waiting for its decoder
        self.proxy.close()

    def _set(self, wish: Wish) -> None:
        self._wish = wish
        self._cache.wish(wish)
        self._wake()

    def _wake(self) -> None:
        with self._changed:
            self._changed.notify()

    def _is_idle(self) -> bool:
        rested = time.monotonic() - self._moved_at_s > _IDLE_AFTER_S
        return rested and not self._cache.busy and not self.spare_the_processor

    def _run(self) -> None:
        while True:
            with self._changed:
                if self._closed:
                    return
                calm_s = self._wish.calm_left_s
                task = self._next_task(calm=calm_s is not None)
                if task is None:
                    self._changed.wait(calm_s)
                    continue
            task()

    def _next_task(self, *, calm: bool) -> Callable[[], None] | None:
        wish, box = self._wish, self._box
        at, *others = self._near(wish)
        if task := self._picture_task(at):
            return task
        if at not in self._pictures and self.proxy.has(at):
            return partial(self._from_proxy, at)
        if at not in self._pictures and not wish.playing and (near := self._to_stand_in(at)) is not None:
            return partial(self._make_stand_in, near, at)
        if calm:
            return None
        if at not in self._pictures and wish.playing:
            late = next((n for n in range(at, at - _LATE_FRAMES, -1) if self._cache.get(n)), at)
            if task := self._picture_task(late):
                return task
        for number in wish.shown:
            if (number, box) not in self._crops and (frame := self._cache.get(number)):
                return partial(self._cut, frame, box)
        return next(filter(None, map(self._picture_task, others)), None)

    def _near(self, wish: Wish) -> list[int]:
        steps = (0, 1, 2, 3) if wish.playing else (0, 1, -1, 2)
        return [*(wish.playhead + self._stride * step for step in steps), *(() if wish.playing else wish.likely)]

    def _to_stand_in(self, at: int) -> int | None:
        """The nearest frame that is at hand, unless the picture on show does as well."""
        off_by = abs(at - self._on_show)
        if off_by <= _NO_JUMP_FRAMES or self.stand_in():
            return None
        near = (at + side * step for step in range(1, min(off_by, _STAND_IN_FRAMES)) for side in (-1, 1))
        return next((n for n in near if self._cache.get(n) or self.proxy.has(n)), None)

    def _make_stand_in(self, number: int, playhead: int) -> None:
        frame = self._cache.get(number)
        rgb = frame.scaled(min(self._look.width, frame.width)) if frame else self.proxy.rgb(number)
        if rgb is not None:
            self._stand_in = (playhead, Picture(number, _bgra(rgb), None))
            self._on_ready()

    def _picture_task(self, number: int) -> Callable[[], None] | None:
        made, frame, look = self._pictures.get(number), self._cache.get(number), self._look
        is_made = made is not None and made.look == look
        if frame and not (made and is_made and not made.is_copy):
            return partial(self._convert, frame, look)
        if not is_made and not look.retouch and self._cache.has_copy(number, look.width):
            return partial(self._from_copy, number, look)
        return None

    def _convert(self, frame: Frame, look: Look) -> None:
        rgb = look.retouch(frame.rgb()) if look.retouch else frame.scaled(min(look.width, frame.width))
        self._keep(Picture(frame.index, _bgra(rgb), look))

    def _from_copy(self, number: int, look: Look) -> None:
        if (rgb := self._cache.copy(number, look.width)) is not None:
            self._keep(Picture(number, _bgra(rgb), look, is_copy=True))

    def _from_proxy(self, number: int) -> None:
        if (rgb := self.proxy.rgb(number)) is not None:
            self._keep(Picture(number, _bgra(rgb), None))

    def _keep(self, picture: Picture) -> None:
        near = self._near(self._wish)
        # Replaced whole, so that the window's thread can read it without a lock.
        self._pictures = {n: kept for n, kept in self._pictures.items() if n in near} | {picture.frame: picture}
        if picture.frame == self._wish.playhead or self._wish.playing:
            self._on_ready()

    def _cut(self, frame: Frame, box: Box) -> None:
        kept = {key: crop for key, crop in self._crops.items() if key[0] in self._wish.shown and key[1] == box}
        self._crops = kept | {(frame.index, box): _bgra(frame.rgb_window(*box))}
        self._on_ready()


def _bgra(rgb: Bytes) -> Bytes:
    return cast(Bytes, cv2.cvtColor(rgb, cv2.COLOR_RGB2BGRA))
