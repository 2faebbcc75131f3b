"""The walker's own measures: leg length, the way they face, and how long a swing takes.

Every limit in gait analysis is stated in these, so none depends on pixels, frames or playback speed.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import Side, Status, Tracks
from markertrack.gait.signals import Points, median

USUAL_SWING_S = 0.4  # stands in when the leg never swings
_CLEARLY_BENT = np.sin(np.radians(20))  # no knee bends this far the wrong way
_LEAST_SWEEP_LEGS = 0.1
_SWING_PER_MIDDLE_HALF = 3.0  # the ankle covers the middle half of its sweep in about a third of the swing


class Pass(NamedTuple):
    rows: slice
    facing: Side
    turns: tuple[bool, bool]  # whether the walker turns round in view at its start, and at its end


class Leg(NamedTuple):
    points: dict[str, Points]  # a value per frame, in leg lengths: x the way the walker faces, y up
    length_px: float  # thigh plus shank
    facing: Side
    swing_s: float


def marker_points(tracks: Tracks) -> dict[str, Points]:
    """In pixels, y up and NaN where missing. A marker that is never there is left out."""
    points = {}
    for marker in tracks.markers:
        x_px, y_px = tracks.xy_of(marker).T
        known = np.isfinite(x_px) & np.isfinite(y_px) & (tracks.status_of(marker) != Status.MISSING)
        if known.sum() >= 2:
            points[marker] = np.where(known, x_px, np.nan) - 1j * np.where(known, y_px, np.nan)
    return points


def find_passes(tracks: Tracks) -> list[Pass]:
    """The stretches in which the walker faces one way. They need hip, knee and ankle tracked together."""
    points, time_s = marker_points(tracks), tracks.time_s
    length_px = _length_px(points)
    if not length_px > 0:
        return []
    # A knee bends backwards and a foot points forwards.
    thigh, shank = points["knee"] - points["hip"], points["ankle"] - points["knee"]
    bend = np.sin(np.angle(thigh * shank.conj()))
    votes = np.sign(np.nan_to_num(bend)) * (np.abs(bend) > _CLEARLY_BENT)
    if "toe" in points:
        ahead = ((points["toe"] - points["ankle"]) * shank.conj()).imag
        votes += np.sign(np.nan_to_num(ahead)) * (np.abs(ahead) > median(np.abs(ahead)) / 2)
    reach_s = 3 * _swing_s(_sweeps(time_s, (thigh + shank).real / length_px))
    heading = _heading(time_s, votes, reach_s)
    if not heading.any():
        heading[:] = 1 if np.nansum(bend) >= 0 else -1

    # Frames between two passes in which the leg is out of sight belong to neither.
    seen = np.flatnonzero(np.isfinite(bend) & (heading != 0))
    turns = np.flatnonzero(np.diff(heading[seen]))
    firsts, lasts = np.append(0, seen[turns + 1]), np.append(seen[turns], len(time_s) - 1)
    in_view = np.concatenate([[False], time_s[firsts[1:]] - time_s[lasts[:-1]] < reach_s / 2, [False]]).tolist()
    return [
        Pass(slice(int(first), int(last) + 1), "right" if sign > 0 else "left", (in_view[row], in_view[row + 1]))
        for row, (first, last, sign) in enumerate(zip(firsts, lasts, heading[seen[np.append(turns, -1)]], strict=True))
    ]


def measure_leg(tracks: Tracks, facing: Side) -> Leg | None:
    """Of one pass. None unless hip, knee and ankle are tracked together."""
    points = marker_points(tracks)
    length_px = _length_px(points)
    if not length_px > 0:
        return None
    points = {name: (xy if facing == "right" else -xy.conj()) / length_px for name, xy in points.items()}
    return Leg(points, length_px, facing, _swing_s(_sweeps(tracks.time_s, (points["ankle"] - points["hip"]).real)))


def _length_px(points: dict[str, Points]) -> float:
    if not {"hip", "knee", "ankle"} <= points.keys():
        return np.nan
    return float(median(np.abs(points["knee"] - points["hip"]) + np.abs(points["ankle"] - points["knee"])))


def _heading(time_s: Floats, votes: Floats, reach_s: float) -> Floats:
    """+1 or -1 for each frame, by the votes round it or else the nearest that there are; 0 if there are none."""
    total = np.append(0, np.cumsum(votes))
    local = total[np.searchsorted(time_s, time_s + reach_s)] - total[np.searchsorted(time_s, time_s - reach_s)]
    clear = np.abs(local) * np.median(np.diff(time_s)) > reach_s / 12
    return np.sign(np.interp(time_s, time_s[clear], np.sign(local[clear]))) if clear.any() else np.zeros(len(time_s))


def _sweeps(time_s: Floats, reach: Floats) -> Floats:
    """Rows of (when, how long, +1 or -1) for each crossing of the middle half of the ankle's reach from the hip."""
    time_s, reach = time_s[np.isfinite(reach)], reach[np.isfinite(reach)]
    ends = _turning_points(reach)
    rows = []
    for first, last in pairwise(ends):
        progress = np.maximum.accumulate((reach[first : last + 1] - reach[first]) / (reach[last] - reach[first]))
        start_s, end_s = np.interp((0.25, 0.75), progress, time_s[first : last + 1])
        rows.append((start_s, end_s - start_s, 1 if reach[last] > reach[first] else -1))
    return np.reshape(rows, (-1, 3))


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


def _swing_s(sweeps: Floats) -> float:
    """The ankle sweeps one way in stance and back, faster, in swing."""
    quicker_s = np.fmin(*(median(sweeps[sweeps[:, 2] == way, 1]) for way in (1, -1)))
    return _SWING_PER_MIDDLE_HALF * float(quicker_s) if quicker_s > 0 else USUAL_SWING_S
