"""Swings of the leg that are no steps of a walk or a run: hops, walking backwards, sitting down and turning."""

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.gait.angles.motion import Motion
from markertrack.gait.angles.passes import Pass
from markertrack.gait.events.floor import Floor
from markertrack.gait.events.swings import Swings
from markertrack.gait.sequence import usual
from markertrack.gait.signals import at, median

_HOP_LEGS = 0.14  # children who vault over a stiff leg reach about 0.1
_HALF_A_HOP_SWINGS = 0.65
_UNUSUAL_BOUNCE = 2.0
_LOWEST_HIP_LEGS = 0.62  # above the ankle; a chair leaves about 0.5, and a deep crouch 0.75
_CLEARLY_LIFTED_LEGS = 0.04
_TURN_SWINGS = 1.5
_TURNING_SWEEP_SHARE = 0.6


def hops(motion: Motion, swings: Swings, before: Floor, after: Floor) -> Floats:
    """The places at which the whole leg flies up and comes down again, as it does not in a run."""
    from scipy.ndimage import maximum_filter1d

    hip, ankle = (motion.position[name].imag for name in ("hip", "ankle"))
    samples, reach = np.arange(len(hip), dtype=float), _HALF_A_HOP_SWINGS * motion.swing
    rise, lift = (own - np.maximum(at(own, samples - reach), at(own, samples + reach)) for own in (hip, ankle))
    rise = np.nan_to_num(rise)
    highest = maximum_filter1d(rise, 2 * round(1.5 * motion.swing) + 1)
    peaks = np.flatnonzero((rise > _HOP_LEGS) & (rise == maximum_filter1d(rise, 2 * round(reach) + 1)))
    # A runner bounces as high at every step. One who hops at every step is high in mid-swing and low in stance, where
    # a runner's other leg bears the body as low as this one does.
    unusual = ~(rise[peaks] < _UNUSUAL_BOUNCE * median(at(highest, swings.middle)))
    above_stances = at(hip, swings.middle) - np.fmax(at(hip, before.rest), at(hip, after.rest))
    flying = swings.middle[usual(above_stances) > _HOP_LEGS]
    lone = peaks[unusual & (lift[peaks] > 0)].astype(float)
    return np.sort(np.append(lone, flying[~near(flying, flying, lone, motion.swing)]))


def near(first: Floats, last: Floats, places: Floats, reach: float) -> Bools:
    """Which stretches have one of the ordered places in them, or within reach."""
    return np.searchsorted(places, first - reach) < np.searchsorted(places, last + reach)


def goes_backwards(motion: Motion, swings: Swings, before: Floor, after: Floor) -> bool:
    """Walking backwards, the leg is long and slow as the foot comes forwards, and drawn up as it goes back."""
    length = np.abs(motion.position["ankle"] - motion.position["hip"])
    large = swings.sweep_legs >= swings.sweep_legs.max(initial=0) / 2
    lifted = median(at(length, np.append(before.rest, after.rest))) - median(at(length, swings.middle[large]))
    slower = median((swings.end - swings.start)[large]) > motion.swing * median(after.way_back)
    return bool(lifted < (0 if slower else -_CLEARLY_LIFTED_LEGS))


def seated(motion: Motion, swings: Swings) -> Bools:
    """Sitting down also brings the foot ahead of the hip, and a sitter's feet slide about."""
    height = (motion.position["hip"] - motion.position["ankle"]).imag
    return np.asarray(at(height, swings.end + 0.2 * motion.swing) < _LOWEST_HIP_LEGS)


def turning(motion: Motion, swings: Swings, own: Pass) -> Bools:
    """The steps next to a turn, up to the first that is of a usual length as the camera sees it."""
    found = np.zeros(len(swings.start), dtype=bool)
    short = swings.sweep_legs < _TURNING_SWEEP_SHARE * own.usual_sweep_legs
    reach = _TURN_SWINGS * motion.swing
    if own.turns[0]:
        found |= np.logical_and.accumulate(short | (swings.middle < motion.frame_places[0] + reach))
    if own.turns[1]:
        found |= np.logical_and.accumulate((short | (swings.middle > motion.frame_places[-1] - reach))[::-1])[::-1]
    return found
