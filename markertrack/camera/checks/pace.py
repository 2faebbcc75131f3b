"""How fast a leg goes round its loop of postures, measured without finding steps or knowing the clock's speed."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.camera.checks.leg import Leg, Points, running_mean

_PIECE_LEGS = 0.07  # well above the noise of a point
_PLACES = 12  # along the foot's way forwards, and as many along its way back


class Pace(NamedTuple):
    """At the start of each piece, when the path through the postures is cut into equal lengths."""

    time_s: Floats
    loops: Floats  # how many have been gone round
    slowness: Floats  # the logarithm of the time that the piece took, less what its part of the loop explains


def postures_of(leg: Leg) -> Points:
    """(2, frames): the knee and the ankle from the hip, of a leg of length 1 that faces right."""
    hip, knee, ankle = (leg.points[marker] for marker in ("hip", "knee", "ankle"))
    thigh, shank = np.angle((knee - hip) / 1j), np.angle((ankle - knee) / 1j)
    facing = np.where(running_mean(shank - thigh, leg.time_s, 2.0) < 0, -1.0, 1.0)
    return np.asarray(np.cumsum(1j * np.exp(1j * facing * np.array([thigh, shank])) / 2, axis=0))


def pace_of(time_s: Floats, postures: Points) -> Pace | None:
    """None unless the leg goes round at least one and a half times."""
    from scipy.ndimage import median_filter

    ends_s = _chord_ends(time_s, *postures)
    if len(ends_s) < 30:
        return None
    reach = np.interp(ends_s, time_s, postures[1].real)
    loops = np.cumsum(np.abs(np.diff(reach))) / (2 * np.ptp(np.percentile(reach, (2, 98))) + 1e-9)
    if not 1.5 < loops[-1] < len(loops) / 10:
        return None
    edges = np.percentile(reach, np.linspace(0, 100, _PLACES + 1)[1:-1])
    parts = np.searchsorted(edges, (reach[1:] + reach[:-1]) / 2) + _PLACES * (np.diff(reach) > 0)
    took = np.log(np.diff(ends_s))
    slowness, usual = running_mean(took, loops, 1.0), np.zeros(len(took))
    for _ in range(4):
        for part in np.unique(parts):
            usual[parts == part] = np.median((took - slowness)[parts == part])
        slowness = median_filter(took - usual, 2 * round(len(took) / loops[-1] / 3) + 1, mode="reflect")
    return Pace(ends_s[:-1], loops, slowness)


def _chord_ends(time_s: Floats, to_knee: Points, to_ankle: Points) -> Floats:
    """The times at which the posture has come one piece further. Summing steps instead would count the noise."""
    times_s, knees, ankles = time_s.tolist(), to_knee.tolist(), to_ankle.tolist()
    ends_s, knee, ankle = [times_s[0]], knees[0], ankles[0]
    before_s, before = times_s[0], 0.0
    for at_s, next_knee, next_ankle in zip(times_s, knees, ankles, strict=True):
        away = (abs(next_knee - knee) ** 2 + abs(next_ankle - ankle) ** 2) ** 0.5
        while away >= _PIECE_LEGS:
            before_s += (at_s - before_s) * (_PIECE_LEGS - before) / (away - before)
            ends_s.append(before_s)
            knee, ankle = (
                old + (new - old) * _PIECE_LEGS / away for old, new in ((knee, next_knee), (ankle, next_ankle))
            )
            away, before = away - _PIECE_LEGS, 0.0
        before_s, before = at_s, away
    return np.unique(ends_s)
