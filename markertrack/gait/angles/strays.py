"""Points that no leg could have made: a marker that jumps away and back, and a pose that freezes."""

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.gait.signals import Points, median
from markertrack.gait.spans import runs

_JUMP_LEGS = 0.08
_JUMP_NOISES = 10.0
_SHARPEST_TURN = 6.0  # leg lengths per swing squared: what a real foot does between coarse frames
_LONGEST_AWAY_SWINGS = 1.5
_FROZEN_SWINGS = 0.4  # a shorter repeat is a frame rate that was converted
_STOPS_DEAD = 0.3  # leg lengths per swing


def noise_of(points: dict[str, Points]) -> float:
    """The standard deviation of each coordinate's jitter from frame to frame."""
    jitter = np.abs(np.concatenate([np.diff(points[name], 4) for name in points if name != "shoulder"]))
    # A fourth difference has 70 times the variance, and a 2D error's median length is 1.18 deviations.
    return float(np.nan_to_num(median(jitter)) / (1.18 * np.sqrt(70)))


def find_strays(clock: Floats, points: dict[str, Points]) -> dict[str, Bools]:
    """The frames to leave out for each marker. The points are in leg lengths and the clock is in swings."""
    frozen, noise = _frozen(clock, points), noise_of(points)
    return {name: frozen | _away(clock, xy, noise) for name, xy in points.items()}


def _away(clock: Floats, xy: Points, noise: float) -> Bools:
    """The frames between two jumps that soon follow each other."""
    away = np.zeros(len(xy), dtype=bool)
    seen = np.flatnonzero(np.isfinite(xy))
    if len(seen) < 5:
        return away
    lapse = np.diff(clock[seen])
    speed = np.diff(xy[seen]) / lapse
    beside = np.pad(speed, 1, mode="edge")
    across, up = (
        np.clip(v[1:-1], np.minimum(v[:-2], v[2:]), np.maximum(v[:-2], v[2:])) for v in (beside.real, beside.imag)
    )
    limit = max(_JUMP_LEGS, _JUMP_NOISES * noise) + _SHARPEST_TURN * lapse**2
    left = None
    for jump in np.flatnonzero(np.abs(speed - across - 1j * up) * lapse > limit).tolist():
        if left is not None and clock[seen[jump]] - clock[seen[left]] < _LONGEST_AWAY_SWINGS:
            away[seen[left + 1] : seen[jump] + 1], left = True, None
        else:
            left = jump
    return away


def _frozen(clock: Floats, points: dict[str, Points]) -> Bools:
    """Some tools repeat the last pose once they have lost the walker."""
    frozen = np.zeros(len(clock), dtype=bool)
    moved = np.max([np.abs(np.diff(points[name])) for name in ("hip", "knee", "ankle")], axis=0)
    spans = runs(moved == 0)
    for first, past in spans[clock[spans[:, 1]] - clock[spans[:, 0]] > _FROZEN_SWINGS].tolist():
        if first and moved[first - 1] > _STOPS_DEAD * (clock[first] - clock[first - 1]):
            frozen[first + 1 : past + 1] = True
    return frozen
