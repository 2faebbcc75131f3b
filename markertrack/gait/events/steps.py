"""The chain of swings and stances, and where walking stops."""

from dataclasses import dataclass

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.gait.angles.motion import Motion
from markertrack.gait.events.contacts import Levels, Timing, find_contacts, find_toe_offs
from markertrack.gait.events.swings import Swings, find_swings, floor_slope_rad, foot_known, goes_backwards, hops
from markertrack.gait.sequence import MAX_STANCE_PER_SWING, PAUSE_RATIO, usual
from markertrack.gait.signals import at, first_known

_USUAL_STANCE_SWINGS = 1.7


@dataclass(frozen=True, eq=False)
class Steps:
    """Swing N runs from toe_off[N] to contact[N]; stance N comes before it, and one more stance ends the chain."""

    motion: Motion  # levelled
    swings: Swings
    toe_off: Timing
    contact: Timing
    hop: Bools  # for each swing
    slope_rad: float | None
    backwards: bool
    stance_start: Floats  # NaN where that end is not seen
    stance_end: Floats
    walking: Bools  # for each stance: seen whole, and no pause
    standing: Bools
    usual_stance: Floats

    def flat_foot(self, *, arriving: bool) -> tuple[Floats, Floats]:
        """The part of each stance in which the foot lies flat, counted from its contact or from its toe-off."""
        length = np.where(self.walking, self.stance_end - self.stance_start, self.usual_stance)
        start = self.stance_start if arriving else self.stance_end - length
        return start + 0.25 * length, start + 0.45 * length


def find_steps(motion: Motion, levels: Levels, all_steps: bool) -> Steps:
    slope_rad = floor_slope_rad(motion, find_swings(motion))
    motion = motion.levelled(slope_rad or 0.0)
    swings, swing = find_swings(motion), motion.swing
    backwards = goes_backwards(motion, swings) and not all_steps
    hop = hops(motion, swings) & (not all_steps)
    known = foot_known(motion)

    def settled(timing: Timing, rough: Floats, beyond: Floats, low: Floats, high: Floats) -> Timing:
        """Where no cue answers although the foot is in view, the rough time stands in, in full doubt."""
        lost = np.isnan(timing.place) & swings.seen_start & swings.seen_end & (at(known.astype(float), beyond) == 1)
        place = np.where(hop | backwards, np.nan, np.clip(np.where(lost, rough, timing.place), low, high))
        return timing._replace(place=place, doubt=np.where(lost, np.inf, timing.doubt))

    between = np.concatenate([[0], (swings.end[:-1] + swings.start[1:]) / 2, [np.inf]])
    contact = find_contacts(motion, swings, levels)
    contact = settled(contact, swings.end, swings.end + 0.3 * swing, swings.fastest + 0.5, between[1:] - 0.5)
    toe_off = find_toe_offs(motion, swings, contact.place, levels)
    toe_off = settled(toe_off, swings.start, swings.start - 0.3 * swing, between[:-1] + 0.5, swings.fastest)

    start, end = np.append(np.nan, contact.place), np.append(toe_off.place, np.nan)
    first, last = np.append(0, swings.end).astype(int), np.append(swings.start, len(known) - 1).astype(int)
    seen = np.append(0, np.cumsum(known))
    whole = np.where(seen[last] - seen[first] == last - first, end - start, np.nan)
    plausible = np.where(whole < MAX_STANCE_PER_SWING * swing, whole, np.nan)
    usual_stance = first_known(usual(plausible), np.full(len(whole), _USUAL_STANCE_SWINGS * swing))
    standing = seen[last] - seen[first] > np.minimum(PAUSE_RATIO * usual_stance, MAX_STANCE_PER_SWING * swing)
    walking = np.isfinite(whole) & ~standing
    return Steps(
        motion, swings, toe_off, contact, hop, slope_rad, backwards, start, end, walking, standing, usual_stance
    )
