"""What is known about a recording."""

from dataclasses import dataclass
from pathlib import Path

from markertrack.base.arrays import Floats
from markertrack.base.messages import Notice

VIDEO_SUFFIXES = (".mp4", ".mov", ".m4v", ".avi", ".mkv", ".webm", ".mts", ".m2ts", ".mpg", ".mpeg", ".wmv", ".3gp")


@dataclass(frozen=True, eq=False)
class VideoInfo:
    path: Path
    width: int  # upright and in square pixels, as a player shows it
    height: int
    frame_times_s: Floats  # counted from the first frame, strictly increasing, at the file's own speed
    nominal_fps: float  # the usual rate on the file's clock, dropped frames left out
    capture_fps: float | None  # the camera's rate, where a tag says that the file plays slower or faster than life
    codec: str
    rotation_deg: int  # the clockwise turn that makes the stored picture upright
    warnings: tuple[Notice, ...] = ()
    mirrored: bool = False
    interlaced: bool = False
    parts: tuple[Path, ...] = ()  # every file of the recording in order, from `path` on; for pictures, their folder

    @property
    def continued_by(self) -> tuple[Path, ...]:
        return self.parts[1:]

    @property
    def frame_count(self) -> int:
        return len(self.frame_times_s)
