"""Decoded frames on both sides of the playhead: the nearest whole, and more as copies at the screen's size."""

import os
from bisect import bisect_right
from collections.abc import Callable
from pathlib import Path
from threading import Condition, Lock, Thread
from typing import NamedTuple

from app.gui.frames import jpeg
from app.gui.frames.wish import FURTHEST_BACK_FRAMES, Needs, Wish
from markertrack.base.arrays import Bytes
from markertrack.base.progress import Progress
from markertrack.errors import Cancelled, InputError, text_of
from markertrack.video import Frame, VideoReader
from markertrack.video.files.kept_index import has_kept_index
from markertrack.video.reader import first_frame

_MOST_BYTES = 72_000_000
_FEWEST_FRAMES, _MOST_FRAMES = 20, 240
_MOST_THREADS = 6  # each holds a picture
_RUN_FRAMES = 64  # going back means decoding forward from a key frame, so a long run of what that passes is kept
_COPY_REACH_FRAMES = FURTHEST_BACK_FRAMES + _RUN_FRAMES
_COPY_QUALITY = 92


class Recording(NamedTuple):
    path: Path
    continued_by: list[Path]
    frame_count: int

    def reader(self, progress: Progress) -> VideoReader:
        threads = min((os.cpu_count() or 1) + 1, _MOST_THREADS)
        return VideoReader(
            self.path, continued_by=self.continued_by, frame_count=self.frame_count, threads=threads, progress=progress
        )


class FrameCache:
    """One thread decodes a frame at a time, so that a new wish takes over at once. Callbacks run on that thread."""

    def __init__(self, recording: Recording, on_frame: Callable[[], None], on_error: Callable[[str], None]) -> None:
        self._recording = recording
        self._on_frame, self._on_error = on_frame, on_error
        self._frames: dict[int, Frame] = {}
        self._copies: dict[int, tuple[int, bytes]] = {}  # each with its width
        self._capacity = _FEWEST_FRAMES
        self._wish = Wish()
        self._closed = False
        self._changed = Condition()
        self._reader: VideoReader | None = None
        self._reading = Lock()
        self._last = -2  # the frame that was decoded last
        self.busy = True
        self.frame_count = recording.frame_count  # decoding may show the video to be shorter
        self.keyframes: tuple[int, ...] = (0,)
        self._thread = Thread(target=self._run, name="frame cache", daemon=True)
        self._thread.start()

    def wish(self, wish: Wish) -> None:
        with self._changed:
            self._wish = wish
            self._changed.notify()

    def get(self, number: int) -> Frame | None:
        return self._frames.get(number)

    def has_copy(self, number: int, width: int) -> bool:
        return self._copies.get(number, (None,))[0] == width

    def copy(self, number: int, width: int) -> Bytes | None:
        own_width, data = self._copies.get(number, (None, None))
        return jpeg.unpacked(data) if own_width == width else None

    def decode_towards(self, number: int, *, from_key: bool = True) -> Frame | None:
        """The next frame on the way to that one. Any thread may ask, since a second decoder would hold 50 MB more."""
        with self._reading:
            if (reader := self._reader) is None:
                raise Cancelled
            key = self.keyframes[bisect_right(self.keyframes, number) - 1]
            if key - 1 <= self._last < number:
                self._last += 1
            else:
                self._last = key if from_key else max(key, number - _RUN_FRAMES)
            try:
                return reader.frame(self._last)
            except IndexError:
                return None
            finally:
                self._take_index(reader)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join()
        self._frames.clear()

    def _run(self) -> None:
        try:
            path = self._recording.path
            if not has_kept_index(path) and self._wish.playhead == 0 and (first := first_frame(path)):
                self._frames[0] = first
                self._on_frame()
            self._reader = self._recording.reader(self._check_open)
            self._take_index(self._reader)
            while need := self._wait_for_need():
                self._serve(*need)
        except Cancelled:
            pass
        except (InputError, OSError) as error:
            self._on_error(text_of(error))
        finally:
            with self._reading:
                if self._reader:
                    self._reader.close()
                self._reader, self.busy = None, False

    def _take_index(self, reader: VideoReader) -> None:
        self.keyframes, self.frame_count = reader.keyframes, min(self._recording.frame_count, reader.info.frame_count)

    def _check_open(self, stage: str, share_done: float) -> None:
        if self._closed:
            raise Cancelled

    def _wait_for_need(self) -> tuple[int, Needs, Wish] | None:
        """The frame to decode next, and all that must be held."""
        with self._changed:
            while not self._closed:
                wish = self._wish
                stepping_s, copied = wish.stepping_left_s, {n for n in self._copies if self.has_copy(n, wish.width)}
                needs = wish.needs(self._capacity, copied)
                wanted = (*needs.whole, *(number for number in needs.to_show if number not in copied))
                lacking = next((n for n in wanted if 0 <= n < self.frame_count and n not in self._frames), None)
                self.busy = lacking is not None or stepping_s is not None
                has_picture = wish.playhead in self._frames or wish.playhead in copied
                calm_s = wish.calm_left_s if has_picture or (wish.in_proxy and not stepping_s) else None
                if lacking is not None and calm_s is None:
                    return lacking, needs, wish
                self._changed.wait(calm_s or stepping_s)
        return None

    def _serve(self, number: int, needs: Needs, wish: Wish) -> None:
        is_jump = number == wish.playhead and bool(needs.whole)  # a key frame can stand in, and comes soonest
        if frame := self.decode_towards(number, from_key=is_jump):
            self._frames[frame.index] = frame
            self._capacity = min(max(_MOST_BYTES // frame.nbytes, _FEWEST_FRAMES), _MOST_FRAMES)
            self._on_frame()
            is_awaited = wish.playing or (number in needs.whole and number in (wish.playhead, *wish.shown))
            self._make_room(needs, wish, copies=bool(wish.width) and not is_awaited)

    def _make_room(self, needs: Needs, wish: Wish, *, copies: bool) -> None:
        """Copying takes time, so it is left out on the way to a frame that is waited for."""
        held = needs.whole or [*needs.to_show[: self._capacity // 2], *wish.likely[:2]]
        spare = sorted(self._frames.keys() - held, key=wish.remoteness, reverse=True)
        for number in spare[: max(len(self._frames) - self._capacity, 0)]:
            frame, back = self._frames[number], wish.playhead - number
            is_useful = number in needs.to_show or (0 < back <= _COPY_REACH_FRAMES and wish.direction < 0)
            if copies and is_useful and not self.has_copy(number, wish.width):
                near = {n: copy for n, copy in self._copies.items() if abs(n - wish.playhead) <= _COPY_REACH_FRAMES}
                data = jpeg.packed(frame.scaled(min(wish.width, frame.width)), _COPY_QUALITY)
                self._copies = near | {number: (wish.width, data)}
            del self._frames[number]
