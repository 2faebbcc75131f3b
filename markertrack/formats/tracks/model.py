"""What a file of points is read into."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from markertrack.base.arrays import Bytes, Floats, Ints
from markertrack.base.messages import Notice
from markertrack.base.tracks import Side, Tracks

Leg = dict[str, Floats]  # by marker: (frames, 2 or 3), NaN where missing
Legs = dict[Side | None, Leg]


class Clock(NamedTuple):
    """For each row its time, its frame's number, or both."""

    time_s: Floats | None
    frames: Ints | None


@dataclass(frozen=True, eq=False)
class Saved:
    """The points as a file holds them. Every reader ends here, and knows nothing of legs."""

    path: Path
    format: str
    names: list[str]
    position: Callable[[int], Floats]  # of one point: (rows, 2 or 3), NaN where missing. Only those in use are parsed.
    clock: Clock
    unit: str = ""  # of length, as the file states it
    crowd: bool = False  # a row is one person, so that a frame may have several
    status: Callable[[int], Bytes | None] = lambda point: None
    notes: tuple[Notice, ...] = ()


@dataclass
class Findings:
    """What the stages guessed and what they warn of."""

    path: Path
    guesses: dict[str, Any] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)

    def warn(self, code: str, text: str) -> None:
        self.warnings.append(Notice(code, text))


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
