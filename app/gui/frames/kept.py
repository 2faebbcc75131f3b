"""Where the proxy's pictures lie: in the user's cache folder or, failing that, in a nameless file."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import groupby
from tempfile import TemporaryFile, gettempdir
from threading import Lock
from typing import IO

import msgspec
import numpy as np

from app.gui.frames.cache import Recording
from markertrack.errors import InputError
from markertrack.video import cache

CHUNK_FRAMES = 64  # about a megabyte, which loads well within a jump's time
Jpegs = Mapping[int, bytes]  # by frame


class Kept:
    """Between openings. One thread may read while another adds. A frame that is gone or damaged is struck off."""

    def __init__(self, recording: Recording, look: str) -> None:
        self._files, self._name = (recording.path, *recording.continued_by), f"proxy {look} {recording.frame_count}"
        self._key = ""
        self._stamps: list[str] = []
        self._last_read: Jpegs = {}
        self.has = np.zeros(recording.frame_count, bool)

    def open(self, between_blocks: Callable[[bool], None]) -> None:
        if self._key or not cache.is_enabled():
            return
        with suppress(InputError, OSError):
            self._stamps = self._stamps or list(map(cache.stamp_of, self._files))
            if self._files[0].is_file() and self._is_unchanged():  # a folder's pictures can change one by one
                self._key = " ".join(cache.whole_key_of(file, between_blocks) for file in self._files)
                if self._is_unchanged() and (listed := cache.load(self._key, self._name)):
                    self.has[:] = np.frombuffer(listed, bool)

    def jpeg(self, number: int) -> bytes | None:
        if self.has[number] and number not in self._last_read:
            self._last_read = self._chunk(number // CHUNK_FRAMES)
        return self._last_read.get(number)

    def add(self, jpegs: Jpegs) -> bool:
        """Whether they are kept. If the video has been replaced, there is no telling which one they show."""
        if not (self._key and cache.is_enabled() and self._is_unchanged()):
            return False
        entries = {}
        for chunk, numbers in groupby(sorted(jpegs), lambda number: number // CHUNK_FRAMES):
            merged = {**self._chunk(chunk), **{number: jpegs[number] for number in numbers}}
            entries[f"{self._name} {chunk}"] = msgspec.msgpack.encode(merged)
        listed = self.has.copy()
        listed[list(jpegs)] = True
        is_kept = cache.store_all(self._key, entries | {self._name: listed.tobytes()})
        self.has[list(jpegs)] = is_kept
        return is_kept

    def _is_unchanged(self) -> bool:
        with suppress(OSError):
            return self._stamps == list(map(cache.stamp_of, self._files))
        return False

    def _chunk(self, chunk: int) -> Jpegs:
        """The list is only a hint, since another window may have written either: a chunk says what it holds."""
        data = cache.load(self._key, f"{self._name} {chunk}")
        jpegs = msgspec.msgpack.decode(data, type=dict[int, bytes]) if data else {}
        numbers = range(chunk * CHUNK_FRAMES, min((chunk + 1) * CHUNK_FRAMES, len(self.has)))
        self.has[numbers.start : numbers.stop] = [number in jpegs for number in numbers]
        return jpegs


class Unkept:
    """Until the trial closes."""

    def __init__(self, frame_count: int) -> None:
        self._spans = np.zeros((frame_count, 2), np.int64)  # offset and size in bytes
        self._file: IO[bytes] | None = None
        self._lock = Lock()
        self.has = np.zeros(frame_count, bool)

    def jpeg(self, number: int) -> bytes | None:
        with self._lock:
            if self._file and self.has[number]:
                with suppress(OSError):
                    self._file.seek(self._spans[number, 0])
                    return self._file.read(self._spans[number, 1])
                self.has[number] = False
        return None

    def add(self, jpegs: Jpegs) -> bool:
        """Whether there was room."""
        if not cache.has_room(gettempdir(), sum(map(len, jpegs.values()))):
            return False
        for number, data in jpegs.items():
            with self._lock:
                self._file = self._file or TemporaryFile(prefix="markertrack-", buffering=0)  # noqa: SIM115
                self._spans[number] = self._file.seek(0, 2), len(data)
                if self._file.write(data) != len(data):
                    return False
                self.has[number] = True
        return True

    def close(self) -> None:
        with self._lock:
            if self._file:
                self._file.close()
            self._file = None
