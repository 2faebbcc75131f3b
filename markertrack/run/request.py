"""What a user asks of one run, checked once for every front end."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from markertrack.base.tracks import MARKERS, Side
from markertrack.camera import Plane
from markertrack.errors import InputError
from markertrack.tracking import Click, Profile

MAX_SUBJECT_LENGTH = 200
# Wide enough for any walk, and narrow enough to catch the wrong unit.
_RANGES = {
    "capture_fps": ("⟦capture_fps⟧", 1.0, 10_000.0, "frames a second"),
    "belt_speed_m_per_s": ("⟦belt_speed⟧", 0.01, 10.0, "m/s"),
    "thigh_length_m": ("⟦thigh_length⟧", 0.05, 1.0, "m"),
}


@dataclass(frozen=True)
class LogRequest:
    path: Path
    rate_hz: float | None = None
    offset_s: float | None = None  # what the log's clock reads at frame 0; None aligns it automatically
    drift_ppm: float = 0.0
    roles: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.rate_hz is not None:
            _check_range(self.rate_hz, "⟦sensor_rate⟧", 0.01, 1e6, "Hz")
        _check_range(self.drift_ppm, "⟦sensor_drift_ppm⟧", -1e5, 1e5, "ppm")
        if self.offset_s is not None:
            _check_range(self.offset_s, "⟦sensor_offset⟧", -1e12, 1e12, "s")
        elif self.drift_ppm:
            raise InputError("⟦sensor_drift_ppm⟧ needs ⟦sensor_offset⟧. Give both, or neither to have both found.")


@dataclass(frozen=True)
class Request:
    input: Path | None = None  # a video or a table of tracks
    clicks: tuple[Click, ...] = ()
    color_space: Literal["hsv", "hsi"] = "hsv"
    roi: tuple[int, int, int, int] | None = None
    rename: Mapping[str, str] = field(default_factory=dict)
    profile: Path | Profile | None = None
    save_profile: Path | None = None
    start_s: float | None = None
    end_s: float | None = None
    capture_fps: float | None = None
    side: Side | None = None
    scheme: str | Path = "shoe"
    subject: str = ""
    belt_speed_m_per_s: float | None = None
    thigh_length_m: float | None = None
    neutral_s: tuple[float, float] | None = None
    events: Path | None = None
    tier: str | None = None
    logs: tuple[LogRequest, ...] = ()
    tracks: Path | None = None
    frame_size: tuple[int, int] | None = None
    both_legs: bool = False  # asked for by name
    other_side: Path | None = None
    other_offset_s: float | None = None
    all_steps: bool = False
    continued_by: tuple[Path, ...] = ()
    plane: Plane | None = None
    lens: Path | None = None

    def __post_init__(self) -> None:
        for name, limits in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                _check_range(value, *limits)
        _check_order("⟦start⟧ and ⟦end⟧", self.start_s, self.end_s)
        if self.neutral_s is not None:
            _check_order("The two times of ⟦neutral⟧", *self.neutral_s)
        if self.other_offset_s is not None:
            _check_range(self.other_offset_s, "⟦other_offset⟧", -1e12, 1e12, "s")
            if self.other_side is None:
                raise InputError("⟦other_offset⟧ describes a second camera. Give its recording with ⟦other_side⟧.")
        renamed = (name.removeprefix("left_").removeprefix("right_") for name in self.rename.values())
        for marker in (*(click.marker for click in self.clicks), *renamed):
            if marker not in MARKERS:
                raise InputError(f"There is no marker called {marker!r}. Use one of {', '.join(MARKERS)}.")
        if self.side not in (None, "left", "right"):
            raise InputError(f"⟦side⟧ is {self.side!r}. Give left, right or both.")
        if self.color_space not in ("hsv", "hsi"):
            raise InputError(f"⟦color_space⟧ is {self.color_space!r}. Give hsv or hsi.")
        if len(self.subject) > MAX_SUBJECT_LENGTH or not self.subject.isprintable():
            raise InputError(f"⟦subject⟧ must be one line of at most {MAX_SUBJECT_LENGTH} characters. Shorten it.")


def _check_range(value: float, setting: str, lowest: float, highest: float, unit: str) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"{setting} is {value:g}. Give a number from {lowest:g} to {highest:g}, in {unit}.")


def _check_order(what: str, start_s: float | None, end_s: float | None) -> None:
    given = [time_s for time_s in (start_s, end_s) if time_s is not None]
    if not all(map(math.isfinite, given)) or (len(given) == 2 and given[0] >= given[1]):
        raise InputError(f"{what} must be numbers of seconds, the earlier one first.")
