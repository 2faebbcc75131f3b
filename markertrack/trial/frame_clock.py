"""Between times and frame positions. A position is a frame number plus a fraction of the way to the next frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from markertrack.base.arrays import Floats

_ROUNDING_S = 1e-6  # tables give times to the microsecond


@dataclass(frozen=True, eq=False)
class FrameClock:
    time_s: Floats
    period_s: float  # continues the clock before the first frame and after the last

    def times_at(self, positions: ArrayLike) -> Floats:
        positions = np.asarray(positions, float)
        last = len(self.time_s) - 1
        inside = positions.clip(0, last)
        before = inside.astype(int)
        step_s = self.time_s[np.minimum(before + 1, last)] - self.time_s[before]
        return np.asarray(self.time_s[before] + (inside - before) * step_s + (positions - inside) * self.period_s)

    def positions_at(self, times_s: ArrayLike) -> Floats:
        times_s = np.asarray(times_s, float)
        inside_s = times_s.clip(self.time_s[0], self.time_s[-1])
        frames = np.arange(len(self.time_s))
        return np.asarray(np.interp(inside_s, self.time_s, frames) + (times_s - inside_s) / self.period_s)

    def time_at(self, position: float) -> float:
        return float(self.times_at(position))

    def position_at(self, time_s: float) -> float:
        return float(self.positions_at(time_s))

    def nearest_frame(self, time_s: float) -> int:
        return min(max(round(self.position_at(time_s)), 0), len(self.time_s) - 1)

    def frames_between(self, start_s: float | None, end_s: float | None) -> tuple[int, int]:
        """The first frame and the one after the last."""
        start = 0 if start_s is None else np.searchsorted(self.time_s, start_s - _ROUNDING_S)
        stop = len(self.time_s) if end_s is None else np.searchsorted(self.time_s, end_s + _ROUNDING_S)
        return int(start), int(stop)
