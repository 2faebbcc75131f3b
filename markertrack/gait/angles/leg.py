"""The walker's own measures: leg length, how long a swing takes, and how noisy the points are.

Every limit in gait analysis is stated in these, so none depends on pixels, frames or playback speed.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.base.tracks import Side, Status, Tracks
from markertrack.gait.angles.strays import find_strays, noise_of
from markertrack.gait.signals import UNKNOWN, Points, median

USUAL_SWING_S = 0.4  # stands in when the leg never swings
_LEAST_SWEEP_LEGS = 0.1
_SWING_PER_MIDDLE_HALF = 3.0  # the ankle covers the middle half of its sweep in about a third of the swing


class Leg(NamedTuple):
    points: dict[str, Points]  # a value per frame, in leg lengths: x the way the walker faces, y up
    length_px: float  # thigh plus shank
    facing: Side
    swing_s: float
    strays: dict[str, Bools]  # the frames that were left out of `points`, as no leg moves so
    noise_legs: float


def marker_points(tracks: Tracks) -> dict[str, Points]:
    """In pixels, y up and NaN where missing. A marker that is never there is left out."""
    points = {}
    for marker in tracks.markers:
        x_px, y_px = tracks.xy_of(marker).T
        known = np.isfinite(x_px) & np.isfinite(y_px) & (tracks.status_of(marker) != Status.MISSING)
        if known.sum() >= 2:
            points[marker] = np.where(known, x_px, np.nan) - 1j * np.where(known, y_px, np.nan)
    return points


def measure_leg(tracks: Tracks, facing: Side) -> Leg | None:
    """Of one pass. None unless hip, knee and ankle are tracked together."""
    points = marker_points(tracks)
    length_px = length_px_of(points)
    if not length_px > 0:
        return None
    points = {name: (xy if facing == "right" else -xy.conj()) / length_px for name, xy in points.items()}

    def swing_s() -> float:
        return swing_s_of(sweeps_of(tracks.time_s, (points["ankle"] - points["hip"]).real))

    strays = find_strays(tracks.time_s / swing_s(), points)
    # The operator decides: a point that they placed is never a stray.
    strays = {name: frames & (tracks.status_of(name) != Status.MANUAL) for name, frames in strays.items()}
    points = {name: np.where(strays[name], UNKNOWN, xy) for name, xy in points.items()}
    return Leg(points, length_px, facing, swing_s(), strays, noise_of(points))


def length_px_of(points: dict[str, Points]) -> float:
    if not {"hip", "knee", "ankle"} <= points.keys():
        return np.nan
    return float(median(np.abs(points["knee"] - points["hip"]) + np.abs(points["ankle"] - points["knee"])))


def sweeps_of(time_s: Floats, reach: Floats) -> Floats:
    """A row for each sweep of the ankle's reach from the hip: how long its middle half takes, and its signed size."""
    time_s, reach = time_s[np.isfinite(reach)], reach[np.isfinite(reach)]
    ends = _turning_points(reach)
    rows = []
    for first, last in pairwise(ends):
        progress = np.maximum.accumulate((reach[first : last + 1] - reach[first]) / (reach[last] - reach[first]))
        start_s, end_s = np.interp((0.25, 0.75), progress, time_s[first : last + 1])
        rows.append((end_s - start_s, reach[last] - reach[first]))
    return np.reshape(rows, (-1, 2))


def _turning_points(reach: Floats) -> list[int]:
    """The ends of every sweep that is too large to be noise."""
    if len(reach) < 3:
        return []
    least = max(_LEAST_SWEEP_LEGS, float(np.ptp(np.percentile(reach, [2, 98]))) / 3)
    candidates = [0, *(np.flatnonzero(np.diff(np.diff(reach) > 0)) + 1).tolist(), len(reach) - 1]
    values, ends = reach.tolist(), []
    low = high = direction = 0
    for row in candidates:
        low, high = row if values[row] < values[low] else low, row if values[row] > values[high] else high
        if direction <= 0 and values[row] - values[low] > least:
            ends.append(low)
            direction, high = 1, row
        elif direction >= 0 and values[high] - values[row] > least:
            ends.append(high)
            direction, low = -1, row
    return [*ends, high if direction > 0 else low] if ends else []


def swing_s_of(sweeps: Floats) -> float:
    """The ankle sweeps one way in stance and back, faster, in swing."""
    quicker_s = np.fmin(*(median(sweeps[way * sweeps[:, 1] > 0, 0]) for way in (1, -1)))
    return _SWING_PER_MIDDLE_HALF * float(quicker_s) if quicker_s > 0 else USUAL_SWING_S
