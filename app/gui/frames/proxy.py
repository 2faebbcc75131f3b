"""A small copy of every frame, so that a jump shows the right picture before the full one is decoded."""

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from itertools import groupby
from tempfile import TemporaryFile
from threading import Event, Lock, Thread
from typing import IO, cast

import cv2
import numpy as np

from app.gui.frames.cache import Recording
from app.gui.frames.kept import CHUNK_FRAMES, Kept
from markertrack.base.arrays import Bools, Bytes, Ints
from markertrack.errors import Cancelled, InputError
from markertrack.video import Frame, VideoReader

LONG_SIDE_PX = 640
MAX_BYTES = 2_000_000_000
_JPEG_QUALITY = 70
_PAUSE_S = 0.05
_NEAR_FRAMES = 240
_KEEP_EVERY_FRAMES = 256
_BEHIND_WEIGHT = 2  # people work forwards


class Proxy:
    """Built outwards from the playhead whenever `may_work` allows, in a nameless file, and copied to the cache."""

    def __init__(self, recording: Recording, may_work: Callable[[], bool], on_kept: Callable[[], None]) -> None:
        self._recording, self._may_work, self._on_kept = recording, may_work, on_kept
        self._offsets = np.zeros(recording.frame_count, np.int64)
        self._sizes = np.zeros(recording.frame_count, np.int64)
        self._kept = Kept(recording, f"{LONG_SIDE_PX} {_JPEG_QUALITY}")
        self._unkept: list[int] = []
        self._file: IO[bytes] | None = None
        self._lock = Lock()
        self._closed = Event()
        self.playhead = 0
        self.first: tuple[int, ...] = ()  # wanted before all others
        self._thread = Thread(target=self._run, name="proxy", daemon=True)
        self._thread.start()

    def has(self, number: int) -> bool:
        return bool(self._sizes[number] or self._kept.has[number])

    def rgb(self, number: int) -> Bytes | None:
        with self._lock:
            data = self._jpeg(number) or self._kept.jpeg(number)
        if not data:
            return None
        return cast(Bytes | None, cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR_RGB))

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def _jpeg(self, number: int) -> bytes:
        if self._file is None or not self._sizes[number]:
            return b""
        self._file.seek(self._offsets[number])
        return self._file.read(self._sizes[number])

    def _run(self) -> None:
        with self._lock:
            self._kept.open()
        self._on_kept()
        # The window works without a proxy, and the frame cache reports a video that cannot be read.
        with suppress(OSError), TemporaryFile(prefix="markertrack-", buffering=0) as file:
            self._file = file
            with suppress(Cancelled, InputError, OSError):
                while self._kept.has.all() and not self._closed.is_set():  # until a part turns out to be gone
                    self._closed.wait(10 * _PAUSE_S)
                self._wait_for_turn()
                with self._recording.reader(self._wait_for_turn) as reader:
                    self._build(reader, file)
            self._closed.wait()
            with self._lock:
                self._file = None

    def _wait_for_turn(self, stage: str = "", share_done: float = 0.0) -> None:
        while not self._closed.is_set():
            if self._may_work():
                return
            self._closed.wait(_PAUSE_S)
        raise Cancelled

    def _build(self, reader: VideoReader, file: IO[bytes]) -> None:
        written = 0
        while written < MAX_BYTES and len(missing := np.flatnonzero(self._lacks()[: reader.info.frame_count])):
            for frame in reader.frames(*self._next_run(missing, reader.keyframes)):
                self._wait_for_turn()
                data = _small_jpeg(frame)
                with self._lock:
                    file.seek(written)
                    if file.write(data) != len(data):
                        return  # the disk is full
                    self._offsets[frame.index], self._sizes[frame.index] = written, len(data)
                written += len(data)
                self._unkept.append(frame.index)
            if len(self._unkept) >= _KEEP_EVERY_FRAMES:
                self._keep()
        self._keep()

    def _lacks(self) -> Bools:
        return np.asarray((self._sizes == 0) & ~self._kept.has)

    def _keep(self) -> None:
        for chunk, numbers in groupby(sorted(self._unkept), lambda number: number // CHUNK_FRAMES):
            self._wait_for_turn()
            with self._lock:
                self._kept.add(chunk, {number: self._jpeg(number) for number in numbers})
        self._unkept.clear()
        self._kept.save_list()

    def _next_run(self, missing: Ints, keyframes: tuple[int, ...]) -> tuple[int, int]:
        """The frames asked for first, then those near the playhead, then the key frames, then the rest."""
        lacks = self._lacks()

        def nearest(numbers: Ints) -> int | None:
            ahead = (lacking := numbers[lacks[numbers]]) - self.playhead
            return int(lacking[np.maximum(ahead, -_BEHIND_WEIGHT * ahead).argmin()]) if len(lacking) else None

        single, wanted = nearest(np.array(self.first, np.int64)), nearest(missing) or 0
        if single is None and abs(wanted - self.playhead) > _NEAR_FRAMES:
            single = nearest(np.array(keyframes, np.int64))
        keys = (*keyframes, len(self._sizes))
        after = bisect_right(keys, wanted)
        return (keys[after - 1], keys[after]) if single is None else (single, single + 1)


def _small_jpeg(frame: Frame) -> bytes:
    step = -(-max(frame.width, frame.height) // LONG_SIDE_PX)
    rgb = frame.rgb_window(step // 2, step // 2, frame.width, frame.height, step)
    bgr = cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR)
    return cv2.imencode(".jpg", bgr, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])[1].tobytes()
