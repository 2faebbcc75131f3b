"""A recording: one file, several files end to end, or a folder of pictures."""

import hashlib
import math
import os
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, islice
from pathlib import Path
from typing import Self

from markertrack.base.messages import Notice
from markertrack.base.progress import Progress, no_progress
from markertrack.errors import InputError
from markertrack.video.container import file_fingerprint
from markertrack.video.files.decoder import read_ahead_threads
from markertrack.video.files.reader import FileReader, first_frame_of_file
from markertrack.video.frame import Frame
from markertrack.video.info import VideoInfo
from markertrack.video.parts import joined, seam_warning
from markertrack.video.pictures import PictureReader, folder_fingerprint

Name = str | os.PathLike[str]
_SEAM_FRAMES = 4
_BUNCH_FRAMES, _BUNCH_PIXELS = 8, 17_000_000


def probe(
    path: Name,
    *,
    continued_by: Sequence[Name] = (),
    capture_fps: float | None = None,
    decode: bool = False,
    progress: Progress = no_progress,
) -> VideoInfo:
    """Describe a recording from its packets and first pictures, or with `decode` from every picture.

    `capture_fps` is the rate of a folder of pictures, and means nothing for a file.
    """
    with VideoReader(path, continued_by=continued_by, capture_fps=capture_fps, progress=progress) as reader:
        if decode:
            reader.count_frames()
        seams = reader.seam_warnings()
        return replace(reader.info, warnings=reader.info.warnings + seams) if seams else reader.info


def fingerprint(path: Name, continued_by: Sequence[Name] = ()) -> str:
    """A SHA-256 that knows a recording again under any name. Trial files store it."""
    parts = [Path(part) for part in (path, *continued_by)]
    each = [folder_fingerprint(part) if os.path.isdir(part) else file_fingerprint(part) for part in parts]
    return hashlib.sha256(" ".join(each).encode()).hexdigest() if continued_by else each[0]


def first_frame(path: Path) -> Frame | None:
    """Frame 0 at once, without the index, for which the whole file is read."""
    return PictureReader(path, None).find(0) if os.path.isdir(path) else first_frame_of_file(path)


class VideoReader:
    """Reads one recording, for one thread at a time. The frames that it gives may go to any thread, and outlive it.

    Give `frame_count` when an earlier pass has counted the frames. Damage that only decoding reveals then cannot
    make this reader number them differently, and a folder of pictures opens without its rate. `progress` is called
    only if a whole file must be decoded for that. `read_ahead` speeds up a long pass, and slows each jump.
    `threads` sets the number that decode, each of which holds a picture.
    """

    def __init__(
        self,
        source: Name | VideoInfo,
        *,
        continued_by: Sequence[Name] = (),
        capture_fps: float | None = None,
        frame_count: int | None = None,
        read_ahead: bool = False,
        threads: int = 0,
        progress: Progress = no_progress,
    ) -> None:
        if isinstance(source, VideoInfo):
            frame_count = frame_count or source.frame_count
            continued_by, capture_fps = source.continued_by, source.nominal_fps
            source = source.path
        paths = [Path(part) for part in (source, *continued_by)]
        _check_parts(paths)
        self._parts: list[FileReader | PictureReader]
        if os.path.isdir(source):
            self._parts = [PictureReader(paths[0], _picture_rate(capture_fps))]
            if capture_fps is None and frame_count is None:
                raise InputError(
                    f"{source} is a folder of pictures, which has no clock. Give their rate: ⟦capture_fps⟧."
                )
        else:
            threads = threads or (read_ahead_threads() if read_ahead else 0)
            self._parts = [FileReader(path, threads=threads, progress=progress) for path in paths]
        self._in_use = 0
        self._read_ahead = read_ahead
        self._join()
        if frame_count not in (None, self.info.frame_count):
            self.count_frames()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        for part in self._parts:
            part.close()

    @property
    def info(self) -> VideoInfo:
        return self._info

    @property
    def keyframes(self) -> tuple[int, ...]:
        """The frames that are cheapest to jump to, in order, from 0."""
        return self._keyframes

    def count_frames(self) -> None:
        """Decode every file, unless that has been done, so that `info` rests on every picture."""
        for part in self._parts:
            part.count_frames()
        self._join()

    def frames(self, start: int = 0, stop: int | None = None) -> Iterator[Frame]:
        frames = self._frames(start, stop)
        # Decoding a frame drives the caller's code and data from the processor's caches, so the two take longer turns.
        most = min(_BUNCH_FRAMES, _BUNCH_PIXELS // (self.info.width * self.info.height)) if self._read_ahead else 1
        while bunch := list(islice(frames, max(most, 1)))[::-1]:
            while bunch:
                yield bunch.pop()

    def _frames(self, start: int, stop: int | None) -> Iterator[Frame]:
        number = max(start, 0)
        while (stop is None or number < stop) and (frame := self._find(number)):
            yield frame
            number += 1

    def frame(self, number: int, *, step: int = 1) -> Frame:
        """Raises IndexError for a frame that the video does not have.

        `step` says how far on the next frame to be asked for lies. Those between may then not have to be decoded.
        """
        frame = self._find(number, step) if number >= 0 else None
        if frame is None:
            raise IndexError(f"{self.info.path} has frames 0 to {self.info.frame_count - 1}, not {number}")
        return frame

    def seam_warnings(self) -> tuple[Notice, ...]:
        """Where one file does not seem to go on from the one before."""
        warnings = []
        for part in range(1, len(self._parts)):
            first = self._firsts[part]
            before, after = self.frames(first - _SEAM_FRAMES, first), self.frames(first, first + _SEAM_FRAMES)
            warnings.append(seam_warning(list(before), list(after), self.info, part))
        return tuple(filter(None, warnings))

    def _join(self) -> None:
        self._infos = [part.info for part in self._parts]
        self._info = joined(self._infos)
        self._firsts = list(accumulate((info.frame_count for info in self._infos[:-1]), initial=0))
        self._keyframes = tuple(
            first + key for first, part in zip(self._firsts, self._parts, strict=True) for key in part.keyframes
        )

    def _find(self, number: int, step: int = 1) -> Frame | None:
        at = bisect_right(self._firsts, number) - 1
        left, part = self._in_use, self._parts[at]
        if at != left:
            self._parts[left].find(self._infos[left].frame_count)  # a file may hold more than its packets foretold
            self._parts[left].close()
            self._in_use = at
        frame = part.find(number - self._firsts[at], step)
        if part.info is not self._infos[at] or self._parts[left].info is not self._infos[left]:
            self._join()
            return self._find(number, step)
        return frame.moved_to(number, float(self._info.frame_times_s[number])) if frame and at else frame


def _picture_rate(fps: float | None) -> float | None:
    if fps is not None and not (math.isfinite(fps) and fps > 0):
        raise InputError(f"⟦capture_fps⟧ must be a number above zero, not {fps:g}.")
    return fps


def _check_parts(paths: Sequence[Path]) -> None:
    if len(paths) == 1:
        return
    seen: dict[str, Path] = {}
    for path in paths:
        if os.path.isdir(path):
            raise InputError(
                f"{path} is a folder, and ⟦continued_by⟧ joins video files. Put all pictures in one folder."
            )
        content = file_fingerprint(path)
        if content in seen:
            raise InputError(f"{path} is the same video as {seen[content].name}. Give each file once.")
        seen[content] = path
