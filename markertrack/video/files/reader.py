"""One video file, in which frame N is the Nth decoded picture, however it is reached."""

import sys
import threading
from bisect import bisect_right
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import av

from markertrack.base.progress import Progress
from markertrack.errors import InputError
from markertrack.video.cache import stamp_of
from markertrack.video.container import file_identity
from markertrack.video.files.decoder import Decoder, Pictures
from markertrack.video.files.index import FrameIndex, build_index, decode_index
from markertrack.video.files.kept_index import index_key, keep_index, kept_index
from markertrack.video.files.packets import KeyPacket
from markertrack.video.frame import Frame
from markertrack.video.geometry import read_geometry
from markertrack.video.info import VideoInfo

# Tracking and the window open one file several times. They share its index, and so whatever one of them learns.
_INDEXES_KEPT = 4
_indexes: dict[tuple[str, str], FrameIndex] = {}
_indexes_lock = threading.Lock()


def first_frame_of_file(path: Path) -> Frame | None:
    """Frame 0 at once, without the index, for which the whole file is read."""
    with closing(Decoder(path, sys.maxsize, threaded=False)) as decoder:
        _, picture = next(decoder.pictures(), (0, None))
        return Frame(0, 0.0, picture, read_geometry(picture, decoder.stream)) if picture else None


def _identity_of(path: Path) -> tuple[str, str]:
    return file_identity(path)[0], stamp_of(path)


class FileReader:
    def __init__(self, path: Path, *, threads: int, progress: Progress) -> None:
        self._identity = _identity_of(path)
        self._progress = progress
        self._threads = threads
        self._decoder: Decoder | None = None
        self._run: Pictures = iter(())
        self._run_step = 1  # the run may leave out all but every so many frames
        self._last: Frame | None = None  # the frame that the run gave last
        index = _indexes.get(self._identity) or self._opened(path)
        self._adopt(index if index.path == path else replace(index, path=path))

    def close(self) -> None:
        self._run, self._last = iter(()), None
        if self._decoder:
            self._decoder.close()
            self._decoder = None

    @property
    def info(self) -> VideoInfo:
        return self._index.info

    @property
    def keyframes(self) -> tuple[int, ...]:
        """The frames that are cheapest to jump to, in order, from 0."""
        return self._keyframes

    def count_frames(self) -> None:
        """Decode the whole file, unless that has been done, so that `info` rests on every picture."""
        if not self._index.decoded:
            self.close()
            self._adopt(decode_index(self._index, self._progress))
            self._keep(self._index)

    def _opened(self, path: Path) -> FrameIndex:
        key = index_key(path, file_identity(path)[1])
        index = kept_index(key, path) if key else None
        if index is None:
            index = build_index(path, self._progress)
            self._keep(index)
        return index

    def _keep(self, index: FrameIndex) -> None:
        key = index_key(index.path, file_identity(index.path)[1])
        if key and _identity_of(index.path) == self._identity:  # it may still have been growing
            keep_index(key, index)

    def _adopt(self, index: FrameIndex) -> None:
        self._index = index
        self._keyframes = tuple(frame for frame, _ in index.starts)
        with _indexes_lock:
            known = _indexes.pop(self._identity, index)
            _indexes[self._identity] = known if known.decoded else index
            if len(_indexes) > _INDEXES_KEPT:
                del _indexes[next(iter(_indexes))]

    def find(self, number: int, step: int = 1) -> Frame | None:
        if self._last and self._last.index == number:
            return self._last
        index = self._index
        if number >= len(index.sources):
            at_end = self._last is not None and self._last.index == number - 1
            if index.decoded or not at_end or next(self._run, None) is None:
                return None
        elif picture := self._decode(number, step):
            self._last = Frame(number, index.info.frame_times_s.item(number), picture, index.geometry)
            return self._last
        elif index.decoded:
            raise InputError(f"Frame {number} of {index.path} can no longer be decoded. Open the video again.")
        self.count_frames()  # the pictures are not the ones that the packets foretold
        return self.find(number, step)

    def _decode(self, number: int, step: int) -> av.VideoFrame | None:
        last, self._last = self._last, None
        index = self._index
        start = bisect_right(self._keyframes, number) - 1
        near = last and self._keyframes[start] - self._run_step <= last.index < number
        if last and near and (number - last.index) % self._run_step == 0:
            picture = self._read_on(last.index + 1, number) if self._run_step == 1 else self._pass_on(number)
            if picture or not index.decoded:
                return picture
        # Not every key frame gives a whole picture at once: some only begin a gradual refresh.
        for _, key in reversed(index.starts[max(start - 2, 0) : start + 1]):
            self._start(key, number, step)
            if picture := self._pass_on(number):
                return picture
        if not index.decoded:
            return None
        self._start(None, 0, 1)
        return self._read_on(0, number)

    def _read_on(self, upcoming: int, number: int) -> av.VideoFrame | None:
        """Go on to frame `number`, unless a picture on the way is not the expected one."""
        picture = None
        for expected in self._index.sources[upcoming : number + 1].tolist():
            source, picture = next(self._run, (-1, None))
            if source != expected:
                return None
        return picture

    def _pass_on(self, number: int) -> av.VideoFrame | None:
        """Go on to frame `number`, whichever pictures come on the way."""
        for source, picture in self._run:
            found = self._index.frame_of_packet[source]
            if found >= number:
                return picture if found == number else None
        return None

    def _start(self, key: KeyPacket | None, number: int, step: int) -> None:
        index = self._index
        if self._decoder is None:
            count = len(index.packets.time_s)
            self._decoder = Decoder(index.path, count, threaded=not index.decode_errors, threads=self._threads)
        frames = index.frame_of_packet

        def passed_over(packet: int) -> bool:
            frame = frames.item(packet)
            return bool(frame >= 0 and (frame < number or (frame - number) % step))

        # Only in progressive H.264 is it certain that nothing leans on a picture marked as not a reference.
        may_skip = (number > 0 or step > 1) and index.codec == "h264" and index.geometry.field is None
        self._run_step = step if may_skip else 1
        self._run = self._decoder.pictures(key, passed_over if may_skip else None)
