"""What a file of points is read into."""

from dataclasses import dataclass
from typing import Any

from markertrack.base.arrays import Ints
from markertrack.base.messages import Notice
from markertrack.base.tracks import Side, Tracks


@dataclass(frozen=True, eq=False)
class Points:
    """The walker's legs as a side camera would see them. Gaps are not filled."""

    legs: dict[Side | None, Tracks]  # on the same times; the key is None for one leg whose side is not told
    nearer: Side | None  # of two legs in a picture, the one nearer the camera or better seen
    metres_per_px: float | None  # where the file has real units, whose millimetres are then the pixels
    format: str
    guesses: dict[str, Any]  # JSON values
    warnings: tuple[Notice, ...]
    frame_numbers: Ints | None = None  # the file's own, where it counts frames
