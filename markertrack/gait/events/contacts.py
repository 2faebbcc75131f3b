"""Contact and toe-off, to a fraction of a frame."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.gait.angles.motion import Motion
from markertrack.gait.events.swings import LONGEST_SWINGS, Swings
from markertrack.gait.sequence import usual
from markertrack.gait.signals import Points, Windows, at, first_known, median


class Levels(NamedTuple):
    """The constants that are fitted to force plates. `python -m benchmarks.gait_events` checks them."""

    heel_arrived: float = 0.1  # of the swing's top speed
    ankle_arrived: float = 0.18
    toe_leaving: float = 0.52
    unloading: float = 0.12  # of the double support


_BRAKING_SLACK_SWINGS = 0.06
_HEEL_FALL_WEIGHT = 1.75  # a heel comes down more slowly than it goes forwards
_SLOWEST_TOP = 0.6  # leg lengths per swing; a share of a slower step's top speed is lost in the noise
_DOWN_LEGS = 0.012  # a marker this near its lowest is on the floor
_HEEL_FROM_ANKLE = -0.07 - 0.05j  # in leg lengths, with the foot flat
_ROLL_SPENT, _SHANK_SPENT, _LIFT_SPENT = 0.35, 0.55, 0.85  # of their top rates


class Timing(NamedTuple):
    """One place per swing, NaN where it cannot be seen."""

    place: Floats
    doubt: Floats  # how much later one cue is than another, in swings


def find_contacts(motion: Motion, swings: Swings, levels: Levels) -> Timing:
    """The foot has landed when the first part of it is down, has stopped falling and moves with the floor."""
    position, velocity = motion.position, motion.velocity
    heel_position, heel_velocity = map(
        first_known, (position["heel"], velocity["heel"]), _heel_from_foot(motion, swings)
    )
    heel = _arrival(motion, swings, heel_position, heel_velocity, levels.heel_arrived, _HEEL_FALL_WEIGHT)
    toe = _arrival(motion, swings, position["toe"], velocity["toe"], levels.heel_arrived, _HEEL_FALL_WEIGHT)
    ankle = _arrival(motion, swings, position["ankle"], velocity["ankle"], levels.ankle_arrived, 1.0)
    toe_first = (toe < heel) & (at(heel_position.imag, toe) - _resting(motion, swings, heel_position) > _DOWN_LEGS / 2)
    place = first_known(np.where(toe_first, toe, heel), ankle)
    # With no other marker to ask, the ankle's forward speed alone gives the second opinion.
    halted = _arrival(
        motion, swings, position["ankle"].real.astype(complex), velocity["ankle"], levels.ankle_arrived, 0.0
    )
    return Timing(place, (place - np.where(np.isnan(heel), halted, ankle)) / motion.swing)


def find_toe_offs(motion: Motion, swings: Swings, contacts: Floats, levels: Levels) -> Timing:
    """The foot has left when the toe is under way and the foot has all but stopped rolling over it."""
    swing = motion.swing
    before = Windows(swings.fastest, swings.start - 0.8 * swing, LONGEST_SWINGS * swing)
    forwards = motion.velocity["toe"].real
    level = swings.floor_before + levels.toe_leaving * _top_speed(motion, swings, forwards, swings.floor_before)
    under_way = before.first_fall(before.of(forwards) - level[:, None])
    rolling = -first_known(_turning(motion, "heel", "toe"), _turning(motion, "ankle", "toe"))
    rolled = _spent(motion, swings, rolling, _ROLL_SPENT)

    lifted = _spent(motion, swings, motion.velocity["ankle"].imag, _LIFT_SPENT)
    tipped = _spent(motion, swings, -_turning(motion, "knee", "ankle"), _SHANK_SPENT)
    by_ankle = np.isnan(under_way)
    first = np.where(by_ankle, first_known(lifted, tipped), under_way)
    second = np.where(by_ankle, tipped, rolled)
    # A swing that is cut short before its top speed has begun only if the toe says so, or the ankle is falling again.
    falling = at(motion.velocity["ankle"].imag, swings.end - 0.1 * swing) < 0
    begun = swings.seen_end | ~by_ankle | (swings.end - swings.fastest > 0.1 * swing) | falling
    left = np.where(swings.seen_start & begun, (first + first_known(second, first)) / 2, np.nan)
    # The load is gone a little before the foot is, and the more so the more slowly weight changes legs.
    place = left - levels.unloading * _double_support(left, contacts, swing)
    return Timing(place, (first - second) / swing)


def _arrival(
    motion: Motion, swings: Swings, position: Points, velocity: Points, share: float, fall_weight: float
) -> Floats:
    """Where a marker is down, and its speed forwards and downwards is only a share of its top speed."""
    swing = motion.swing
    after = Windows(swings.fastest, swings.end + 0.6 * swing, LONGEST_SWINGS * swing)
    top = _top_speed(motion, swings, velocity.real, swings.floor_after)[:, None]
    arrived = share * np.maximum(_SLOWEST_TOP / top, 1)
    moving = after.of(velocity)
    forwards, falling = (moving.real - swings.floor_after[:, None]) / top, np.maximum(-moving.imag, 0) / top
    # A marker goes on forwards as the landed foot rolls. Speed that outlasts the braking is taken to be that.
    fast, slow = (after.first_fall(forwards - level)[:, None] for level in (0.6, 0.3))
    braking = 0.3 - 0.3 * (after.places - slow - _BRAKING_SLACK_SWINGS * swing) / (slow - fast)
    forwards = np.where(braking < forwards, np.maximum(braking, np.minimum(forwards, 0)), forwards)
    height = after.of(position.imag) - _resting(motion, swings, position)[:, None]
    return after.first_fall(np.maximum((forwards + fall_weight * falling) / arrived, height / _DOWN_LEGS) - 1)


def _resting(motion: Motion, swings: Swings, position: Points) -> Floats:
    swing = motion.swing
    return median(Windows(swings.end + 0.1 * swing, swings.end + 0.6 * swing, swing).of(position.imag))


def _top_speed(motion: Motion, swings: Swings, forwards: Floats, floor: Floats) -> Floats:
    """Over the floor. A swing that is seen only in part takes its neighbours' speed, if that is higher."""
    during = Windows(swings.start, swings.end, LONGEST_SWINGS * motion.swing)
    top = np.fmax.reduce(during.of(forwards), axis=1) - floor
    top = np.where(top > 0, top, np.nan)
    whole = swings.seen_start & swings.seen_end
    return np.where(whole, top, np.fmax(top, usual(np.where(whole, top, np.nan))))


def _heel_from_foot(motion: Motion, swings: Swings) -> tuple[Points, Points]:
    """The position and velocity of a heel that turns with the line from ankle to toe."""
    pitch = np.radians(motion.direction("ankle", "toe"))
    lever = _HEEL_FROM_ANKLE * np.exp(1j * (pitch - median(at(pitch, swings.end + 0.4 * motion.swing))))
    return motion.position["ankle"] + lever, motion.velocity["ankle"] + 1j * lever * _turning(motion, "ankle", "toe")


def _turning(motion: Motion, first: str, second: str) -> Floats:
    """How fast the line between two markers turns, anticlockwise."""
    line = motion.position[second] - motion.position[first]
    moving = motion.velocity[second] - motion.velocity[first]
    return np.asarray((moving * line.conj()).imag / np.maximum(np.abs(line) ** 2, 1e-6))


def _spent(motion: Motion, swings: Swings, rate: Floats, share: float) -> Floats:
    """Where a rate that peaks during the push-off falls for the last time to a share of that peak."""
    pushing = Windows(swings.fastest, swings.start - 0.3 * motion.swing, LONGEST_SWINGS * motion.swing)
    table = pushing.of(rate)
    peak = np.fmax.reduce(table, axis=1, keepdims=True)
    return pushing.first_fall(share * np.where(peak > 0, peak, np.nan) - table)


def _double_support(toe_offs: Floats, contacts: Floats, swing: float) -> Floats:
    """By symmetry, half of what a stance lasts longer than a swing."""
    stance = toe_offs - np.append(np.nan, contacts)[:-1]
    both = (np.where(stance < 2 * LONGEST_SWINGS * swing, stance, np.nan) - (contacts - toe_offs)) / 2
    return np.clip(np.nan_to_num(usual(both), nan=0.3 * swing), 0, swing)
