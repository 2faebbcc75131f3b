"""Unevenly sampled values, put on an even grid and smoothed alike so that they can be compared."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..model import Floats

STEP_S = 0.01
SMOOTHING_S = 0.02  # a Gaussian's width; it passes the 6 Hz that a 30 fps camera and a 50 Hz log share
BRIDGED_GAP_S = 0.075
SLOWEST_RATE_HZ = 8.0
_LONG_GAP_S = 2.0
_MARGIN_STEPS = 20


@dataclass(frozen=True, eq=False)
class Trace:
    """Values every STEP_S, NaN in gaps. A long gap is cut short, so a pause of days takes no memory."""

    time_s: Floats
    values: Floats

    def rate(self) -> "Trace":
        return replace(self, values=np.gradient(self.values, STEP_S)) if len(self.values) > 1 else self

    def time_at(self, index: Floats) -> Floats:
        return np.interp(index, np.arange(len(self.time_s)), self.time_s)


def known_samples(time_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The finite values, with those that share a time stamp spread evenly round it."""
    known = np.isfinite(values)
    time_s, values = time_s[known], values[known]
    firsts = np.flatnonzero(np.diff(time_s, prepend=-np.inf) > 0)
    if len(firsts) in (len(time_s), 1):
        return time_s[firsts], values[firsts]
    counts = np.diff(firsts, append=len(time_s))
    between_s = np.diff(time_s[firsts])
    step_s = np.median(between_s / counts[1:])
    room_s = np.minimum(np.append(between_s, np.inf), np.append(np.inf, between_s))
    steps_s = np.repeat(np.minimum(step_s, room_s / counts), counts)
    return time_s + steps_s * (np.arange(len(time_s)) - np.repeat(firsts + (counts - 1) / 2, counts)), values


def longest_step_s(time_s: Floats) -> float:
    """Samples further apart than this have a gap between them."""
    return max(BRIDGED_GAP_S, 1.6 * min(float(np.median(np.diff(time_s))), 1 / SLOWEST_RATE_HZ))


def even_grid(time_s: Floats) -> Floats:
    """Times every STEP_S that cover `time_s`, and reach a little way into each long gap."""
    cuts = [0, *(np.flatnonzero(np.diff(time_s) > _LONG_GAP_S) + 1), len(time_s)]
    blocks = [
        time_s[a] + STEP_S * np.arange(-_MARGIN_STEPS, (time_s[b - 1] - time_s[a]) / STEP_S + _MARGIN_STEPS)
        for a, b in pairwise(cuts)
        if b - a > max(1.0, (time_s[b - 1] - time_s[a]))
    ]
    return np.concatenate([np.empty(0), *blocks])


def resample(time_s: Floats, values: Floats, grid_s: Floats, turn: float | None = None) -> Trace:
    """`values` on the grid. `turn` is the period of an angle that may wrap."""
    from scipy.ndimage import gaussian_filter1d

    time_s, values = known_samples(time_s, values)
    if len(time_s) < 2 or not len(grid_s):
        return Trace(grid_s, np.full(len(grid_s), np.nan))
    if turn:
        values = np.unwrap(values, period=turn)
    gridded = _step_means(time_s, values, grid_s) if _is_fast(time_s) else np.interp(grid_s, time_s, values)
    after = np.searchsorted(time_s, grid_s).clip(1, len(time_s) - 1)
    in_gap = time_s[after] - time_s[after - 1] > longest_step_s(time_s)
    smooth = gaussian_filter1d(gridded, SMOOTHING_S / STEP_S, mode="nearest", truncate=3)
    smooth[in_gap | (grid_s < time_s[0]) | (grid_s > time_s[-1])] = np.nan
    return Trace(grid_s, smooth)


def _is_fast(time_s: Floats) -> bool:
    return bool(np.median(np.diff(time_s)) < 0.75 * STEP_S)


def _step_means(time_s: Floats, values: Floats, grid_s: Floats) -> Floats:
    """The mean over each step of the grid, since picking single samples of a fast log would alias."""
    level = values.mean()
    area = np.append(0, np.cumsum(np.diff(time_s) * ((values[1:] + values[:-1]) / 2 - level)))
    return np.asarray(
        level + (np.interp(grid_s + STEP_S / 2, time_s, area) - np.interp(grid_s - STEP_S / 2, time_s, area)) / STEP_S
    )
