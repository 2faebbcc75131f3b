"""Sensor logs, clocks and alignments."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

Role = Literal["heel", "metatarsal", "toe", "total_force", "force", "acceleration", "gyroscope", "angle", "other"]
ROLES: tuple[Role, ...] = get_args(Role)  # `force` is a force or pressure sensor whose place is not known
Side = Literal["left", "right"]


class LogError(Exception):
    """An unusable log or port. The message names it, the cause and what to do."""


class RateUnknown(LogError):
    """The log cannot tell its rate or its time's unit. Reading it again with `rate_hz` settles both."""


@dataclass(frozen=True)
class Channel:
    name: str  # unique in its log
    role: Role = "other"
    side: Side | None = None
    unit: str = ""
    role_from: Literal["name", "shape", "user", "none"] = "none"


@dataclass(frozen=True, eq=False)
class TextChannel:
    """A column of words, or of sparse marks such as `HS` and `TO`."""

    name: str  # unique among the log's channels and texts
    labels: tuple[str, ...]
    codes: NDArray[np.int32]  # (rows,), each an index into `labels`; -1 for an empty cell


@dataclass(frozen=True)
class SkippedLines:
    first: int  # line numbers count from 1
    last: int
    reason: str
    damaged: bool = False  # these were samples, not titles or messages


@dataclass(frozen=True, eq=False)
class SensorLog:
    time_s: Floats  # (rows,), the log's own clock, not re-zeroed; never decreases
    values: Floats  # (rows, channels), NaN for an empty cell
    channels: tuple[Channel, ...]
    rate_hz: float  # gaps left out
    time_from: str = ""  # where the times came from, in plain words
    restarts: tuple[int, ...] = ()  # rows at which the clock restarted; the time that passed there is unknown
    skipped: tuple[SkippedLines, ...] = ()
    notes: tuple[str, ...] = ()  # guesses and repairs, in plain words
    texts: tuple[TextChannel, ...] = ()
    format: str = ""  # the vendor's format, where its signature was recognised

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])


@dataclass(frozen=True)
class Clock:
    """log time = offset_s + reference time × (1 + drift_ppm / 1e6)"""

    offset_s: float
    drift_ppm: float = 0.0

    def to_reference(self, log_time_s: Floats) -> Floats:
        return (log_time_s - self.offset_s) / (1 + self.drift_ppm * 1e-6)

    def to_log(self, reference_time_s: Floats) -> Floats:
        return self.offset_s + reference_time_s * (1 + self.drift_ppm * 1e-6)


@dataclass(frozen=True)
class Candidate:
    clock: Clock
    score: float  # 0 to 1, higher is better


@dataclass(frozen=True)
class Alignment:
    status: Literal["locked", "ambiguous", "none", "manual"]
    clock: Clock | None = None  # only when locked or manual
    uncertainty_s: float | None = None
    candidates: tuple[Candidate, ...] = ()  # best first
    method: str = ""  # what was matched with what, in plain words
    message: str = ""  # what the user should know or do
    valid_log_s: tuple[float, float] | None = None  # the clock holds only here, in a log whose clock restarts
