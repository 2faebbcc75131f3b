"""Which way the walker faces, and where they turn round."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import Side, Tracks
from markertrack.gait.angles.leg import length_px_of, marker_points, sweeps_of, swing_s_of
from markertrack.gait.signals import median

_CLEARLY_BENT = np.sin(np.radians(20))  # no knee bends this far the wrong way


class Pass(NamedTuple):
    """A stretch in which the walker faces one way."""

    rows: slice
    facing: Side
    turns: tuple[bool, bool]  # whether the walker turns round in view at its start, and at its end
    usual_sweep_legs: float  # how far the ankle swings against the hip, in all the passes together


def find_passes(tracks: Tracks) -> list[Pass]:
    """In order. There is none unless hip, knee and ankle are tracked together."""
    points, time_s = marker_points(tracks), tracks.time_s
    length_px = length_px_of(points)
    if not length_px > 0:
        return []
    # A knee bends backwards and a foot points forwards.
    thigh, shank = points["knee"] - points["hip"], points["ankle"] - points["knee"]
    bend = np.sin(np.angle(thigh * shank.conj()))
    votes = np.sign(np.nan_to_num(bend)) * (np.abs(bend) > _CLEARLY_BENT)
    if "toe" in points:
        ahead = ((points["toe"] - points["ankle"]) * shank.conj()).imag
        votes += np.sign(np.nan_to_num(ahead)) * (np.abs(ahead) > median(np.abs(ahead)) / 2)
    sweeps = sweeps_of(time_s, (thigh + shank).real / length_px)
    reach_s = 3 * swing_s_of(sweeps)
    heading = _heading(time_s, votes, reach_s)
    if not heading.any():
        heading[:] = 1 if np.nansum(bend) >= 0 else -1

    # Frames between two passes in which the leg is out of sight belong to neither.
    seen = np.flatnonzero(np.isfinite(bend) & (heading != 0))
    if not len(seen):
        return []
    turns = np.flatnonzero(np.diff(heading[seen]))
    firsts, lasts = np.append(0, seen[turns + 1]), np.append(seen[turns], len(time_s) - 1)
    in_view = [False, *(time_s[firsts[1:]] - time_s[lasts[:-1]] < reach_s / 2).tolist(), False]
    facings: list[Side] = ["right" if sign > 0 else "left" for sign in heading[seen[np.append(turns, -1)]]]
    usual_sweep = float(median(np.abs(sweeps[:, 1])))
    return [
        Pass(slice(int(firsts[row]), int(lasts[row]) + 1), facing, (in_view[row], in_view[row + 1]), usual_sweep)
        for row, facing in enumerate(facings)
    ]


def _heading(time_s: Floats, votes: Floats, reach_s: float) -> Floats:
    """+1 or -1 for each frame, by the votes round it or else the nearest that there are; 0 if there are none."""
    total = np.append(0, np.cumsum(votes))
    local = total[np.searchsorted(time_s, time_s + reach_s)] - total[np.searchsorted(time_s, time_s - reach_s)]
    clear = np.abs(local) * np.median(np.diff(time_s)) > reach_s / 12
    return np.sign(np.interp(time_s, time_s[clear], np.sign(local[clear]))) if clear.any() else np.zeros(len(time_s))
