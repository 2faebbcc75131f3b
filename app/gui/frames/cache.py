"""Decoded frames on both sides of the playhead."""

import time
from bisect import bisect_right
from collections.abc import Callable
from pathlib import Path
from threading import Condition, Thread
from typing import NamedTuple

from markertrack.base.progress import Progress
from markertrack.errors import Cancelled, InputError, text_of
from markertrack.video import Frame, VideoReader
from markertrack.video.reader import first_frame

_MOST_BYTES = 400_000_000
_FEWEST_FRAMES, _MOST_FRAMES = 24, 240


class Recording(NamedTuple):
    path: Path
    continued_by: list[Path]
    frame_count: int

    def reader(self, progress: Progress) -> VideoReader:
        return VideoReader(self.path, continued_by=self.continued_by, frame_count=self.frame_count, progress=progress)


class Wish(NamedTuple):
    playhead: int = 0
    direction: int = 1
    playing: bool = False
    shown: tuple[int, ...] = ()  # on screen beside the playhead's frame
    likely: tuple[int, ...] = ()  # where the next jump will probably land
    calm_until_s: float = 0.0  # till then the window is painting, and only the playhead's frame is worked on
    stepping_until_s: float = 0.0  # till then no frame off the way is begun, since each step would abandon it

    @property
    def calm_left_s(self) -> float | None:
        left_s = self.calm_until_s - time.monotonic()
        return left_s if left_s > 0 else None


class FrameCache:
    """One thread decodes a frame at a time, so that a new wish takes over at once. Callbacks run on that thread."""

    def __init__(self, recording: Recording, on_frame: Callable[[], None], on_error: Callable[[str], None]) -> None:
        self._recording, self._frame_count = recording, recording.frame_count
        self._on_frame, self._on_error = on_frame, on_error
        self._frames: dict[int, Frame] = {}
        self._capacity = _FEWEST_FRAMES
        self._wish = Wish()
        self._closed = False
        self._changed = Condition()
        self.busy = True
        self.keyframes: tuple[int, ...] = (0,)
        self._thread = Thread(target=self._run, name="frame cache", daemon=True)
        self._thread.start()

    def wish(self, wish: Wish) -> None:
        with self._changed:
            self._wish = wish
            self._changed.notify()

    def get(self, number: int) -> Frame | None:
        return self._frames.get(number)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join()
        self._frames.clear()

    def _run(self) -> None:
        try:
            if first := first_frame(self._recording.path):
                self._frames[0] = first
                self._on_frame()
            with self._recording.reader(self._check_open) as reader:
                self._serve(reader)
        except Cancelled:
            pass
        except (InputError, OSError) as error:
            self._on_error(text_of(error))
        finally:
            self.busy = False

    def _check_open(self, stage: str, share_done: float) -> None:
        if self._closed:
            raise Cancelled

    def _serve(self, reader: VideoReader) -> None:
        last, self.keyframes = -2, reader.keyframes
        while need := self._wait_for_need(reader):
            number, needed = need
            key = reader.keyframes[bisect_right(reader.keyframes, number) - 1]
            # Going back means decoding forward from a key frame, so keep a long run of what that passes.
            last = last + 1 if key - 1 <= last < number else max(key, number - self._capacity // 2)
            try:
                frame = self._frames[last] = reader.frame(last)
            except IndexError:
                continue  # decoding showed the video to be shorter, which the next wish allows for
            self._capacity = min(max(_MOST_BYTES // frame.nbytes, _FEWEST_FRAMES), _MOST_FRAMES)
            self._forget(set(needed))
            self._on_frame()

    def _wait_for_need(self, reader: VideoReader) -> tuple[int, list[int]] | None:
        """The frame to decode next, and all that must be held."""
        with self._changed:
            while not self._closed:
                count = min(self._frame_count, reader.info.frame_count)
                needed = [number for number in self._needed(self._wish) if 0 <= number < count]
                lacking = [number for number in needed if number not in self._frames]
                self.busy, wish = bool(lacking), self._wish
                wait_s = wish.calm_left_s if wish.playhead in self._frames else None
                if lacking and wait_s is None:
                    if (stepping_s := wish.stepping_until_s - time.monotonic()) > 0:
                        on_the_way = range(self._capacity // 5 + 1)
                        lacking = [n for n in lacking if (n - wish.playhead) * wish.direction in on_the_way]
                        wait_s = stepping_s
                    if lacking:
                        return lacking[0], needed
                self._changed.wait(wait_s)
        return None

    def _needed(self, wish: Wish) -> list[int]:
        """The most urgent first."""
        at, reach = wish.playhead, self._capacity // 5
        ahead = [at + wish.direction * step for step in range(1, reach + 1)]
        if wish.playing:
            return [at, *ahead, *wish.shown]
        behind = [at - wish.direction * step for step in range(1, reach + 1)]
        return [at, *wish.shown, *ahead[:4], *behind[:4], *wish.likely, *ahead, *behind]

    def _forget(self, needed: set[int]) -> None:
        wish = self._wish

        def remoteness(number: int) -> int:
            ahead = (number - wish.playhead) * wish.direction
            return max(ahead, -4 * ahead)

        spare = [number for number in self._frames if number not in needed]
        for number in sorted(spare, key=remoteness, reverse=True)[: max(len(self._frames) - self._capacity, 0)]:
            del self._frames[number]
