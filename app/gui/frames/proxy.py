"""A small copy of every frame, so that a jump shows the right picture before the full one is decoded."""

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from tempfile import TemporaryFile
from threading import Event, Lock, Thread
from typing import IO, cast

import cv2
import numpy as np

from app.gui.frames.cache import Recording
from markertrack.base.arrays import Bytes, Ints
from markertrack.errors import Cancelled, InputError
from markertrack.video import Frame, VideoReader

LONG_SIDE_PX = 640
MAX_BYTES = 2_000_000_000
_JPEG_QUALITY = 70
_PAUSE_S = 0.05
_NEAR_FRAMES = 240
_BEHIND_WEIGHT = 2  # people work forwards


class Proxy:
    """Built outwards from the playhead whenever `may_work` allows, in a nameless file that goes when it is closed."""

    def __init__(self, recording: Recording, may_work: Callable[[], bool]) -> None:
        self._recording, self._may_work = recording, may_work
        self._offsets = np.zeros(recording.frame_count, np.int64)
        self._sizes = np.zeros(recording.frame_count, np.int64)
        self._file: IO[bytes] | None = None
        self._lock = Lock()
        self._closed = Event()
        self.playhead = 0
        self.first: tuple[int, ...] = ()  # wanted before all others
        self._thread = Thread(target=self._run, name="proxy", daemon=True)
        self._thread.start()

    def has(self, number: int) -> bool:
        return bool(self._sizes[number])

    def rgb(self, number: int) -> Bytes | None:
        with self._lock:
            if self._file is None or not self.has(number):
                return None
            self._file.seek(self._offsets[number])
            data = self._file.read(self._sizes[number])
        return cast(Bytes | None, cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR_RGB))

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def _run(self) -> None:
        # The window works without a proxy, and the frame cache reports a video that cannot be read.
        with suppress(OSError), TemporaryFile(prefix="markertrack-", buffering=0) as file:
            self._file = file
            with suppress(Cancelled, InputError, OSError):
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
        while written < MAX_BYTES and len(missing := np.flatnonzero(self._sizes[: reader.info.frame_count] == 0)):
            for frame in reader.frames(*self._next_run(missing, reader.keyframes)):
                self._wait_for_turn()
                data = _small_jpeg(frame)
                with self._lock:
                    file.seek(written)
                    if file.write(data) != len(data):
                        return  # the disk is full
                    self._offsets[frame.index], self._sizes[frame.index] = written, len(data)
                written += len(data)

    def _next_run(self, missing: Ints, keyframes: tuple[int, ...]) -> tuple[int, int]:
        """The frames asked for first, then those near the playhead, then the key frames, then the rest."""

        def nearest(numbers: Ints) -> int | None:
            ahead = (lacking := numbers[self._sizes[numbers] == 0]) - self.playhead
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
