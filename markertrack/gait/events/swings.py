"""When the foot travels over the floor, and how the floor itself lies and moves."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.gait.angles.motion import Motion
from markertrack.gait.signals import Windows, at, first_known, median
from markertrack.gait.spans import runs

LONGEST_SWINGS = 4.0  # no search goes further than this many typical swings
_MOVING = 0.12  # leg lengths per swing: about 0.25 m/s
_SHORTEST_STEP_LEGS = 0.05
_SHORTEST_STANCE_SWINGS = 0.35
_HOP_LEGS = 0.06  # a hip this far above a straight leg's reach is in the air


class Swings(NamedTuple):
    """One value per swing, in order. Times are places among the samples of a Motion."""

    start: Floats  # every part of the foot moves forwards from here
    end: Floats
    fastest: Floats
    seen_start: Bools  # False where the swing comes out of a gap, or the first frame
    seen_end: Bools
    floor_before: Floats  # the forward speed of the stance foot: the belt's, or zero overground
    floor_after: Floats


def foot_known(motion: Motion) -> Bools:
    ankle, heel, toe = (np.isfinite(motion.position[name]) for name in ("ankle", "heel", "toe"))
    return ankle | (heel & toe)


def find_swings(motion: Motion) -> Swings:
    from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

    swing = motion.swing
    slowest = np.fmin.reduce([motion.velocity[name].real for name in ("ankle", "heel", "toe")])
    known = foot_known(motion)
    total, share = uniform_filter1d([np.where(known, slowest, 0), known], 2 * max(round(swing / 8), 1) + 1)
    slowest = total / np.where(known, share, np.nan)
    # Shaving off every peak as brief as a swing leaves the floor's speed, even while a belt speeds up or stops.
    width = 2 * round(1.5 * swing) + 1
    least = minimum_filter1d(np.where(known, slowest, np.inf), width)
    over_floor = slowest - maximum_filter1d(np.where(known, least, -np.inf), width)

    moving = over_floor > _MOVING
    for first, past in runs(~moving):
        if first and past < len(moving) and past - first < _SHORTEST_STANCE_SWINGS * swing and known[first:past].all():
            moving[first:past] = True
    first, past = runs(moving).T
    travel = np.append(0, np.cumsum(np.nan_to_num(over_floor))) / swing
    is_step = (travel[past] - travel[first] >= _SHORTEST_STEP_LEGS) & (past - first < LONGEST_SWINGS * swing)
    first, past = first[is_step], past[is_step]
    start, end = first.astype(float), past - 1.0
    whole = Windows(start, end, LONGEST_SWINGS * swing)

    sole = first_known(*(motion.velocity[name].real for name in ("toe", "heel", "ankle")))
    before = _steady(sole, np.maximum(start - 0.9 * swing, np.append(0, end)[:-1]), start - 0.1 * swing, swing)
    after = _steady(sole, end + 0.15 * swing, np.minimum(end + 0.6 * swing, np.append(start, np.inf)[1:]), swing)
    before, after = first_known(before, after), first_known(after, before)
    return Swings(start, end, whole.highest(whole.of(over_floor)), known[first - 1], known[past], before, after)


def floor_slope_rad(motion: Motion, swings: Swings) -> float | None:
    """Uphill positive: the camera's tilt plus any incline. None with too little walking to tell.

    From one footfall to the next the foot travels along the floor, once the belt's own travel is taken away.
    """
    swing = motion.swing
    landed = np.where(swings.seen_end, swings.end, np.nan)
    stance = np.minimum(np.append(swings.start[1:], np.nan) - landed, 3 * swing)
    # The toe rests through most of a stance. The heel and ankle soon rise.
    for marker, first, last in (("toe", 0.2, 0.8), ("heel", 0.15, 0.45), ("ankle", 0.2, 0.4)):
        resting = Windows(landed + first * stance, landed + last * stance, 3 * swing)
        velocity = resting.of(motion.velocity[marker])
        belt = (median(velocity.real) + 1j * median(velocity.imag))[:-1]
        travel = np.diff(at(motion.position[marker], landed + 0.5 * swing)) - belt * np.diff(landed) / swing
        travel = travel[(travel.real > 0.25) & (np.diff(landed) < 2 * LONGEST_SWINGS * swing)]
        if len(travel):
            return float(np.median(np.angle(travel)))
    return None


def goes_backwards(motion: Motion, swings: Swings) -> bool:
    """Walking backwards, the foot gains on the body while it is down, and is lifted in between."""
    height = motion.position["ankle"].imag
    during = Windows(swings.start, swings.end, LONGEST_SWINGS * motion.swing)
    after = Windows(swings.end[:-1], swings.start[1:], LONGEST_SWINGS * motion.swing)
    return bool(median(median(during.of(height))[:-1] - median(after.of(height))) < -0.01)


def hops(motion: Motion, swings: Swings) -> Bools:
    """The swings in which the hip is higher above the floor than a leg could hold it."""
    hip, knee, ankle = (motion.position[name] for name in ("hip", "knee", "ankle"))
    swing = motion.swing
    during = Windows(swings.start, swings.end, LONGEST_SWINGS * swing)
    around = Windows(swings.start - swing, swings.end + swing, (LONGEST_SWINGS + 2) * swing)
    straight = median(around.of(np.abs(hip - knee) + np.abs(knee - ankle)))
    standing = np.fmax(at(ankle.imag, swings.end + 0.3 * swing), at(ankle.imag, swings.start - 0.7 * swing))
    rise = np.fmax.reduce(during.of(hip.imag), axis=1) - standing - straight
    return np.asarray(rise > _HOP_LEGS)


def _steady(speed: Floats, start: Floats, stop: Floats, swing: float) -> Floats:
    return median(Windows(start, np.maximum(start, stop), swing).of(speed))
