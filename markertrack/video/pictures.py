"""A folder of numbered pictures, read as a video."""

import hashlib
import os
import re
from collections import defaultdict
from pathlib import Path

import av
import cv2
import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.messages import Notice
from markertrack.errors import InputError
from markertrack.video.container import file_fingerprint
from markertrack.video.frame import Frame
from markertrack.video.geometry import Geometry
from markertrack.video.info import VIDEO_SUFFIXES, VideoInfo

_SUFFIXES = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp", ".webp", ".pgm", ".ppm")
_NUMBER = re.compile(r"[0-9]+")
_GUESSED_FPS = 25.0
_FINGERPRINTED = 16

Series = list[tuple[tuple[int, ...], Path]]  # the numbers in each name, and the file, in the numbers' order


def is_picture_folder(path: str | os.PathLike[str]) -> bool:
    """Whether it is a folder of numbered pictures, rather than one of videos with a few pictures among them."""
    try:
        names = _names(Path(path))
    except InputError:
        return False
    videos = sum(name.lower().endswith(VIDEO_SUFFIXES) for name in names)
    return any(len(series) > videos for series in _all_series(Path(path), names))


def folder_fingerprint(folder: Path) -> str:
    series = _series(folder)
    digest = hashlib.sha256(_places(series)[0].round(3).astype("<f8").tobytes())
    for at in np.unique(np.linspace(0, len(series) - 1, _FINGERPRINTED).astype(int)):
        digest.update(file_fingerprint(series[at][1]).encode())
    return digest.hexdigest()


class PictureReader:
    def __init__(self, folder: Path, fps: float | None) -> None:
        series = _series(folder)
        self._files = [file for _, file in series]
        places, notes = _places(series)
        if fps is None:
            fps = _GUESSED_FPS
            cause = f"has no clock, so {fps:g} pictures a second is a guess."
            notes.append(Notice("no_timestamps", f"{cause} Give the true rate with ⟦capture_fps⟧."))
        time_s = places / fps
        time_s.flags.writeable = False
        height, width = _decoded(self._files[0]).shape[:2]
        self._geometry = Geometry(width, height)
        self.keyframes = tuple(range(len(series)))
        self.info = VideoInfo(
            path=folder,
            width=width,
            height=height,
            frame_times_s=time_s,
            nominal_fps=fps,
            capture_fps=None,
            codec=self._files[0].suffix[1:].lower(),
            rotation_deg=0,
            warnings=tuple(Notice(code, f"{folder.absolute().name} {text}") for code, text in notes),
            parts=(folder,),
        )

    def close(self) -> None:
        """No file stays open."""

    def count_frames(self) -> None:
        """Each file is one frame, so there is nothing to learn."""

    def find(self, number: int, step: int = 1) -> Frame | None:
        if number >= len(self._files):
            return None
        bgr = _decoded(self._files[number])
        if bgr.shape[:2] != (self.info.height, self.info.width):
            raise InputError(
                f"{self._files[number]} is {bgr.shape[1]} x {bgr.shape[0]} pixels, but {self._files[0].name} is "
                f"{self.info.width} x {self.info.height}. Keep only one recording's pictures in the folder."
            )
        picture = av.VideoFrame.from_ndarray(bgr, format="bgr24")
        return Frame(number, float(self.info.frame_times_s[number]), picture, self._geometry)


def _decoded(file: Path) -> Bytes:
    try:
        data = np.frombuffer(file.read_bytes(), np.uint8)  # `imread` cannot open every name on Windows
        bgr = cv2.imdecode(data, cv2.IMREAD_COLOR)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check that it is still in place.") from error
    except cv2.error:
        bgr = None
    if bgr is None:
        raise InputError(f"{file} is damaged, or is not a picture. Remove it; the others keep their times.")
    return np.asarray(bgr, np.uint8)


def _names(folder: Path) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            return [entry.name for entry in entries if not entry.name.startswith(".") and entry.is_file()]
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {folder}: {cause}. Check that you may open the folder.") from error


def _all_series(folder: Path, names: list[str]) -> list[Series]:
    """The sets of pictures whose names differ only in their numbers, the longest first."""
    by_pattern: defaultdict[str, Series] = defaultdict(list)
    for name in names:
        if name.lower().endswith(_SUFFIXES) and (numbers := tuple(map(int, _NUMBER.findall(name)))):
            by_pattern[_NUMBER.sub("0", name.lower())].append((numbers, folder / name))
    return sorted((sorted(series) for series in by_pattern.values() if len(series) > 1), key=len, reverse=True)


def _series(folder: Path) -> Series:
    found = _all_series(folder, _names(folder))
    if not found:
        raise InputError(f"{folder} is a folder with no numbered pictures in it, such as frame_0001.jpg. Give a video.")
    series = found[0]
    rival = found[1][0][1] if len(found) > 1 and len(found[1]) > len(series) / 10 else _restart(series)
    if rival:
        raise InputError(
            f"{folder} holds more than one series of pictures, such as {series[0][1].name} and {rival.name}. "
            "Give each a folder of its own."
        )
    return series


def _changing(series: Series) -> list[list[int]]:
    return [list(field) for field in zip(*(numbers for numbers, _ in series), strict=True) if len(set(field)) > 1]


def _restart(series: Series) -> Path | None:
    """A picture that repeats another's number, as in cam1_001.jpg and cam2_001.jpg."""
    fields = _changing(series)
    if not fields:
        return series[1][1]
    counters = [field for field in fields if len(set(field)) == len(field)]
    if counters:
        return None
    last = fields[-1]
    return next(series[at][1] for at in range(1, len(last)) if last[at] <= last[at - 1])


def _places(series: Series) -> tuple[Floats, list[Notice]]:
    """Each picture's time, counted in pictures, and what is odd about the numbering."""
    counters = [np.diff(np.array(field, object)).astype(float) for field in _changing(series)]
    rising = [steps for steps in counters if (steps > 0).all()]
    if not rising:
        cause = "has no number that rises from each picture to the next"
        return np.arange(len(series), dtype=float), [
            Notice("picture_numbers", f"{cause}, so none is taken as missing.")
        ]
    steps = min(rising, key=np.median)
    usual = float(np.sort(steps)[(len(steps) - 1) // 2])
    steps = np.maximum(np.rint(steps / usual), 1)
    notes = []
    if usual > 1:
        cause = f"has numbers that rise by {usual:g} from one picture to the next."
        notes.append(Notice("picture_numbers", f"{cause} ⟦capture_fps⟧ is taken as the rate of the pictures in it."))
    if missing := int((steps - 1).sum()):
        after = series[int(np.argmax(steps > 1))][1].name
        cause = f"lacks {missing} of its numbers, the first after {after}."
        notes.append(Notice("pictures_missing", f"{cause} They are taken as gaps in time."))
    return np.concatenate([[0.0], np.cumsum(steps)]), notes
