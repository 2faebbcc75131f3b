"""What an axis shows: the timeline's stretch of time, and a plot's range of values."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from markertrack.base.arrays import Floats

USUAL_SPAN_S = 4.0
SHORTEST_SPAN_S = 0.25
_MARGIN = 0.06
_FINEST_SHARE = 1e-6  # of a value's size; an axis's numbers could not tell finer ranges apart
_WIDEST_RANGE = 1e30
Value = TypeVar("Value", float, Floats)


class Range(NamedTuple):
    low: float
    high: float

    @classmethod
    def fitting(cls, values: Floats) -> "Range":
        """All of the values, with a margin."""
        known = values[np.abs(values) < _WIDEST_RANGE]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        margin = max(_MARGIN * (high - low), _FINEST_SHARE * abs(high)) if high > low else max(abs(high) / 10, 1.0)
        return cls(low - margin, high + margin)

    def at(self, share: float) -> float:
        return self.low + share * (self.high - self.low)

    def share_of(self, value: Value) -> Value:
        return (value - self.low) / (self.high - self.low)

    def zoomed(self, factor: float, about_share: float = 0.5) -> "Range":
        zoomed = Range(self.at(about_share - about_share / factor), self.at(about_share + (1 - about_share) / factor))
        finest = _FINEST_SHARE * max(abs(zoomed.high), _FINEST_SHARE)
        return zoomed if finest < zoomed.high - zoomed.low < _WIDEST_RANGE else self

    def shifted(self, share: float) -> "Range":
        return Range(self.at(share), self.at(1 + share))


@dataclass
class TimeAxis:
    first_s: float
    last_s: float
    start_s: float = 0.0
    span_s: float = USUAL_SPAN_S

    @property
    def end_s(self) -> float:
        return self.start_s + self.span_s

    def __post_init__(self) -> None:
        if self.last_s - self.first_s < 1.5 * self.span_s:  # nearly all fits, so show it all
            self.span_s *= 1.5

    def show(self, start_s: float, span_s: float | None = None) -> None:
        whole_s = max(self.last_s - self.first_s, SHORTEST_SPAN_S)
        self.span_s = min(max(span_s or self.span_s, SHORTEST_SPAN_S), whole_s)
        self.start_s = max(min(start_s, self.last_s - self.span_s), self.first_s)

    def zoom(self, factor: float, about_s: float) -> None:
        share = (about_s - self.start_s) / self.span_s
        self.show(self.start_s, self.span_s / factor)
        self.show(about_s - (share if 0 <= share <= 1 else 0.5) * self.span_s)

    def reveal(self, time_s: float) -> bool:
        """Turn the page when `time_s` nears an edge; a view that slid all the time could not be read."""
        share, before_s = (time_s - self.start_s) / self.span_s, self.start_s
        if not _MARGIN / 2 <= share <= 1 - _MARGIN / 2:
            lands_at = 0.5 if abs(share - 0.5) > 0.5 + _MARGIN else 2 * _MARGIN if share > 0.5 else 1 - 2 * _MARGIN
            self.show(time_s - lands_at * self.span_s)
        return self.start_s != before_s


def ticks(low: float, high: float, most: float) -> list[float]:
    """Round values from `low` to `high`, at most about `most` of them."""
    rough = max(high - low, 1e-15) / max(most, 1)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [round(number * step, 15) for number in range(math.ceil(low / step), math.floor(high / step) + 1)]
