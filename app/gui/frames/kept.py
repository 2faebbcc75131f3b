"""The proxy's pictures as they are kept between openings, in the user's cache folder."""

from collections.abc import Mapping
from contextlib import suppress

import msgspec
import numpy as np

from app.gui.frames.cache import Recording
from markertrack.errors import InputError
from markertrack.video import cache

CHUNK_FRAMES = 64  # about a megabyte, which loads well within a jump's time


class Kept:
    """For one thread at a time, but for `has`. A frame that turns out to be gone or damaged is struck off."""

    def __init__(self, recording: Recording, look: str) -> None:
        self._recording, self._name = recording, f"proxy {look} {recording.frame_count}"
        self._key: str | None = None
        self._loaded: tuple[int, dict[int, bytes]] = (-1, {})
        self.has = np.zeros(recording.frame_count, bool)

    def open(self) -> None:
        with suppress(InputError, OSError):
            if self._recording.path.is_file():  # a folder's pictures can change one by one
                self._key = cache.key_of(self._recording.path, *self._recording.continued_by)
                if listed := cache.load(self._key, self._name):
                    self.has[:] = np.frombuffer(listed, bool)

    def jpeg(self, number: int) -> bytes | None:
        return self._chunk(number // CHUNK_FRAMES).get(number) if self.has[number] else None

    def add(self, chunk: int, jpegs: Mapping[int, bytes]) -> None:
        if self._key and cache.is_enabled():
            self._loaded = (chunk, {**self._chunk(chunk), **jpegs})
            cache.store(self._key, f"{self._name} {chunk}", msgspec.msgpack.encode(self._loaded[1]))
            self.has[list(jpegs)] = True

    def save_list(self) -> None:
        if self._key:
            cache.store(self._key, self._name, self.has.tobytes())

    def _chunk(self, chunk: int) -> dict[int, bytes]:
        if self._loaded[0] != chunk:
            data = cache.load(self._key, f"{self._name} {chunk}") if self._key else None
            self._loaded = (chunk, msgspec.msgpack.decode(data, type=dict[int, bytes]) if data else {})
            numbers = range(chunk * CHUNK_FRAMES, min((chunk + 1) * CHUNK_FRAMES, len(self.has)))
            self.has[numbers.start : numbers.stop] = [number in self._loaded[1] for number in numbers]
        return self._loaded[1]
