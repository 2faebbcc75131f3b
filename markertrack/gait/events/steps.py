"""The chain of swings and stances, and where walking stops."""

from dataclasses import dataclass

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.gait.angles.motion import Motion
from markertrack.gait.angles.passes import Pass
from markertrack.gait.events import network, verdicts
from markertrack.gait.events.features import Scene
from markertrack.gait.events.swings import Swings, foot_known
from markertrack.gait.events.timing import Timing, time_events
from markertrack.gait.sequence import MAX_STANCE_PER_SWING, PAUSE_RATIO, usual
from markertrack.gait.signals import at, first_known, median

_USUAL_STANCE_SWINGS = 1.7
# An event is not proposed this near to where the foot goes out of sight, nor a little further off if it is unsure.
_EDGE_SWINGS, _NEAR_EDGE_SWINGS = 0.04, 0.3
_UNSURE_SWINGS, _UNSURE_RATIO = 0.16, 1.5
_TRIMMED_SWINGS = 0.06


@dataclass(frozen=True, eq=False)
class Steps:
    """Swing N runs from toe_off[N] to contact[N]; stance N comes before it, and one more stance ends the chain."""

    scene: Scene
    toe_off: Timing
    contact: Timing
    no_step: Bools  # for each swing: a hop, a turn, sitting down or walking backwards
    hops: Floats  # their places
    backwards: bool  # even where that verdict is overruled
    stance_start: Floats  # NaN where that end is not seen
    stance_end: Floats
    walking: Bools  # for each stance: seen whole, and no pause
    standing: Bools  # a pause, or a hop on the spot
    usual_stance: Floats

    @property
    def motion(self) -> Motion:
        return self.scene.motion

    @property
    def swings(self) -> Swings:
        return self.scene.swings

    def flat_foot(self, *, arriving: bool) -> tuple[Floats, Floats]:
        """The part of each stance in which the foot lies flat, counted from its contact or from its toe-off."""
        length = np.where(self.walking, self.stance_end - self.stance_start, self.usual_stance)
        start = self.stance_start if arriving else self.stance_end - length
        return start + 0.25 * length, start + 0.45 * length


def find_steps(scene: Scene, own: Pass, all_steps: bool) -> Steps:
    motion, swings, swing = scene.motion, scene.swings, scene.motion.swing
    backwards = verdicts.goes_backwards(motion, swings, scene.before, scene.after)
    hops = np.empty(0) if all_steps else verdicts.hops(motion, swings, scene.before, scene.after)
    hop = verdicts.near(swings.start, swings.end, hops, 0.3 * swing)
    no_step = (
        hop | (backwards and not all_steps) | verdicts.seated(motion, swings) | verdicts.turning(motion, swings, own)
    )
    known = foot_known(motion)

    # Each event keeps to its own side of the middles of its swing and its stance.
    between = np.concatenate([[0], (swings.end[:-1] + swings.start[1:]) / 2, [np.inf]])
    middle = np.where(swings.seen_start, np.where(swings.seen_end, swings.middle, between[1:]), between[:-1])
    toe_off = _timed(scene, "toe_off", swings.seen_start & ~no_step, between[:-1] + 0.5, middle - 0.5)
    contact = _timed(scene, "initial_contact", swings.seen_end & ~no_step, middle + 0.5, between[1:] - 0.5)

    start, end = np.append(np.nan, contact.place), np.append(toe_off.place, np.nan)
    first, last = np.append(0, swings.end).astype(int), np.append(swings.start, len(known) - 1).astype(int)
    seen = np.append(0, np.cumsum(known))
    whole = np.where(seen[last] - seen[first] == last - first, end - start, np.nan)
    plausible = np.where(whole < MAX_STANCE_PER_SWING * swing, whole, np.nan)
    usual_stance = first_known(usual(plausible), np.full(len(whole), _USUAL_STANCE_SWINGS * swing))
    paused = seen[last] - seen[first] > np.minimum(PAUSE_RATIO * usual_stance, MAX_STANCE_PER_SWING * swing)
    standing = paused | verdicts.near(first + 0.0, last + 0.0, hops, -0.3 * swing)
    walking = np.isfinite(whole) & ~standing
    return Steps(scene, toe_off, contact, no_step, hops, backwards, start, end, walking, standing, usual_stance)


def _timed(scene: Scene, kind: str, wanted: Bools, earliest: Floats, latest: Floats) -> Timing:
    motion, found = scene.motion, time_events(scene, kind, network.shipped()[kind])
    # A clip that was trimmed at a contact may have lost it by a frame.
    ends = motion.frame_places[[0, -1]]
    place = np.clip(np.clip(found.place, earliest, latest), *ends)
    uncertainty = np.minimum(np.hypot(found.uncertainty, (place - found.place) / motion.swing), 1)
    unknown = np.append(0.0, np.cumsum(~foot_known(motion)))

    def in_sight(reach_swings: float) -> Bools:
        first, last = (at(unknown, place + side * reach_swings * motion.swing) for side in (-1, 1))
        return np.asarray(first == last)

    near_end = np.abs(found.place[:, None] - ends).min(axis=1) < _TRIMMED_SWINGS * motion.swing
    at_an_end = (kind == "initial_contact") & near_end & foot_known(motion)[np.rint(place).astype(int)]
    inside = in_sight(_EDGE_SWINGS) & (place > ends[0]) & (place < ends[1])
    clear = in_sight(_NEAR_EDGE_SWINGS)
    sure = uncertainty < np.fmax(_UNSURE_SWINGS, _UNSURE_RATIO * median(uncertainty[clear & wanted]))
    return Timing(np.where(wanted & (clear | ((inside | at_an_end) & sure)), place, np.nan), uncertainty)
