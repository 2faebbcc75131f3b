"""How the floor lies and moves in the picture, as each stance shows it. It may be a belt, and the camera may move."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.gait.angles.motion import Motion
from markertrack.gait.events.swings import LONGEST_SWINGS, Swings
from markertrack.gait.sequence import usual
from markertrack.gait.signals import UNKNOWN, Points, Windows, at, first_known, median

# The shares of the foot's way back under the hip in which each marker rests. The heel and ankle soon rise.
_RESTING = {"toe": (0.3, 0.6), "heel": (0.25, 0.45), "ankle": (0.28, 0.48)}
_USUAL_WAY_BACK_SWINGS = 1.6
_LEAN_WALKING_DEG, _LEAN_RUNNING_DEG = -5.0, -13.0  # the ankle's mean place is a little behind the hip's
_LEAN_RANGE_DEG = 8.0


class Floor(NamedTuple):
    """For the stance on one side of each swing."""

    velocity: Points
    rest: Floats  # the place at which the foot lies most surely on it
    way_back: Floats  # how long the foot goes back under the hip in this part of the walk, in swings


def floors(motion: Motion, swings: Swings) -> tuple[Floor, Floor]:
    """Before each swing, and after it."""
    swing = motion.swing
    between = np.where(swings.seen_end[:-1] & swings.seen_start[1:], swings.start[1:] - swings.end[:-1], np.nan)
    between = np.concatenate([[np.nan], between, [np.nan]]) / swing
    typical = np.nan_to_num(usual(np.where(between < 2 * LONGEST_SWINGS, between, np.nan)), nan=_USUAL_WAY_BACK_SWINGS)
    length = swing * np.fmin(between, np.where(np.isnan(between), 1, 1.3) * typical)
    count = len(swings.start)
    sides = [
        (np.where(swings.seen_start, swings.start, np.nan) - length[:count], length[:count], typical[:count]),
        (np.where(swings.seen_end, swings.end, np.nan), length[1 : count + 1], typical[1 : count + 1]),
    ]
    before, after = (_resting_velocity(motion, start, length) for start, length, _ in sides)
    # Failing any stance, the floor goes back as fast as the foot ever does.
    slowest = np.full(count, np.fmin.reduce(motion.velocity["ankle"].real), dtype=complex)
    own = first_known(before, after)
    either: Points = np.asarray(usual(own.real) + 1j * usual(own.imag), dtype=np.complex128)
    either = np.where(np.isnan(either), slowest, either)
    velocities = first_known(before, after, either), first_known(after, before, either)
    earlier, later = (
        Floor(v, start + 0.4 * length, way) for v, (start, length, way) in zip(velocities, sides, strict=True)
    )
    return earlier, later


def floor_slope_rad(motion: Motion, after: Floor) -> float | None:
    """Uphill positive: the camera's tilt plus any incline. None with too little walking to tell.

    From one footfall to the next the foot travels along the floor, once the belt's own travel is taken away.
    """
    lapse = np.diff(after.rest) / motion.swing
    for marker in _RESTING:
        travel = np.diff(at(motion.position[marker], after.rest)) - after.velocity[:-1] * lapse
        travel = travel[(travel.real > 0.25) & (lapse < 2 * LONGEST_SWINGS)]
        if len(travel):
            return float(np.median(np.angle(travel)))
    return None


def is_camera_tilt(motion: Motion, after: Floor, slope_rad: float) -> bool:
    """A tilted camera leans the walker with the floor. An incline, or a view from behind or in front, does not."""
    rests = after.rest[np.isfinite(after.rest)].astype(int)
    leg = (motion.position["ankle"] - motion.position["hip"])[rests[0] : rests[-1]]
    leg = leg[np.isfinite(leg)]
    if not len(leg):
        return True
    typical_deg = _LEAN_RUNNING_DEG if median(after.way_back) < 1.15 else _LEAN_WALKING_DEG
    off_deg = np.degrees(np.angle(1j * leg.mean())) - typical_deg
    return bool(abs(off_deg - np.degrees(slope_rad)) < max(abs(off_deg), _LEAN_RANGE_DEG))


def _resting_velocity(motion: Motion, start: Floats, length: Floats) -> Points:
    found = np.full(len(start), UNKNOWN)
    for marker, (first, last) in _RESTING.items():
        if np.isnan(found).any():
            table = Windows(start + first * length, start + last * length, 3 * motion.swing).of(motion.velocity[marker])
            found = first_known(found, median(table.real) + 1j * median(table.imag))
    return found
