"""Finding the steps. In any gait, on any floor and before any camera, a step brings the foot forwards past the hip."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.gait.angles.motion import Motion
from markertrack.gait.signals import Windows, first_known
from markertrack.gait.spans import runs

LONGEST_SWINGS = 4.0  # no search goes further than this many typical swings
_MOVING_SHARE = 0.1  # of the top speed of the steps near by
_SLOWEST = 0.05  # leg lengths per swing: about 0.1 m/s
_SHORTEST_STEP_LEGS = 0.05
_SHORTEST_STEP_SHARE = 0.1  # of what that top speed covers in a swing
_CUT_STEP_SHARE = 0.3  # of a shortest step is enough where the rest of it is out of sight
_SHORTEST_STANCE_SWINGS = 0.35
_END_OF_REACH = 0.15  # of its range


class Swings(NamedTuple):
    """One value per swing, in order. Times are places among the samples of a Motion, and only rough."""

    start: Floats  # the foot gains on the hip from here
    end: Floats
    seen_start: Bools  # False where the swing comes out of a gap, or the first frame
    seen_end: Bools
    sweep_legs: Floats  # how much it gains

    @property
    def middle(self) -> Floats:
        return (self.start + self.end) / 2


def foot_known(motion: Motion) -> Bools:
    ankle, heel, toe = (np.isfinite(motion.position[name]) for name in ("ankle", "heel", "toe"))
    return ankle | (heel & toe)


def find_swings(motion: Motion, noise_legs: float) -> Swings:
    from scipy.ndimage import maximum_filter1d

    swing, known = motion.swing, foot_known(motion)
    gaining = _gaining(motion, known)
    top = maximum_filter1d(np.nan_to_num(gaining), 2 * round(2.5 * swing) + 1)
    moving = gaining > np.maximum(_MOVING_SHARE * top, _SLOWEST)
    travel = np.append(0, np.cumsum(np.nan_to_num(gaining))) / swing
    shortest = np.maximum(_SHORTEST_STEP_SHARE * top, max(_SHORTEST_STEP_LEGS, 6 * noise_legs))

    # A foot that falters in the air is still in the same swing.
    spells = runs(moving)
    spells = spells[np.diff(travel[spells])[:, 0] > _CUT_STEP_SHARE * shortest[spells[:, 0]]]
    moving[:] = False
    for row, (first, past) in enumerate(spells.tolist()):
        before = spells[row - 1, 1] if row else 0
        goes_on = row and first - before < _SHORTEST_STANCE_SWINGS * swing and known[before:first].all()
        moving[before if goes_on else first : past] = True

    # A recording may begin just before a contact or end just after a toe-off, with the foot at the end of its reach.
    reach = (motion.position["ankle"] - motion.position["hip"]).real
    low, high = np.nanpercentile(reach, [2, 98]) if np.isfinite(reach).any() else (0.0, 0.0)
    ahead = (reach - low) / max(high - low, _SHORTEST_STEP_LEGS)
    first, past = runs(known).T
    moving[first] |= ahead[first] > 1 - _END_OF_REACH
    moving[past - 1] |= ahead[past - 1] < _END_OF_REACH

    first, past = runs(moving).T
    sweep, seen_start, seen_end = travel[past] - travel[first], known[first - 1], known[past]
    is_step = sweep >= shortest[first]
    nearest = np.abs(first - first[is_step][_nearest(first[is_step], first)]) if is_step.any() else np.inf
    cut = (~seen_start & (ahead[past - 1] > 0.5)) | (~seen_end & (ahead[first] < 0.5))
    is_step |= cut & (nearest < 1.5 * LONGEST_SWINGS * swing)
    is_step &= seen_start | ~seen_end | ~(ahead[past - 1] < 0.5)  # or it only ends a shift of weight
    is_step &= past - first < LONGEST_SWINGS * swing
    return Swings(first[is_step] + 0.0, past[is_step] - 1.0, seen_start[is_step], seen_end[is_step], sweep[is_step])


def during(motion: Motion, swings: Swings) -> Windows:
    return Windows(swings.start, swings.end, LONGEST_SWINGS * motion.swing)


def _gaining(motion: Motion, known: Bools) -> Floats:
    """How fast the foot gains on the hip. A hidden hip is taken to go on as it went."""
    from scipy.ndimage import uniform_filter1d

    velocity = motion.velocity
    foot = first_known(velocity["ankle"], (velocity["heel"] + velocity["toe"]) / 2).real
    hip, seen = velocity["hip"].real, np.flatnonzero(np.isfinite(velocity["hip"]))
    hip = np.interp(np.arange(len(hip)), seen, hip[seen]) if len(seen) else np.zeros(len(hip))
    total, share = uniform_filter1d([np.where(known, foot - hip, 0), known], 2 * max(round(motion.swing / 8), 1) + 1)
    return np.asarray(total / np.where(known, share, np.nan))


def _nearest(ordered: Ints, wanted: Ints) -> Ints:
    return np.searchsorted((ordered[:-1] + ordered[1:]) / 2, wanted)
