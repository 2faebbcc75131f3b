"""The events within a stance and within a swing."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.gait.angles.joints import Angles
from markertrack.gait.events.steps import Steps
from markertrack.gait.events.swings import LONGEST_SWINGS
from markertrack.gait.sequence import MAX_STANCE_PER_SWING, usual
from markertrack.gait.signals import Windows, at, first_known, median

FLAT_WITHIN_DEG = 4.0  # nearer to flat the foot turns so slowly that noise moves the event
_STEP_TO_STEP_DEG = 1.5
_HEEL_RISEN_LEGS = 0.013  # about what those degrees lift a heel
_NUDGE = 0.01  # of a sample: keeps an event with nowhere else to go inside its own stance or swing


class Found(NamedTuple):
    place: Floats  # one per stance or per swing, NaN where there is none
    estimated: Bools
    markers: tuple[str, ...]  # those that it is measured from


def stance_events(steps: Steps, angles: Angles) -> dict[str, Found]:
    motion, start, end = steps.motion, steps.stance_start, steps.stance_end
    longest = MAX_STANCE_PER_SWING * motion.swing
    arriving, leaving = steps.flat_foot(arriving=True), steps.flat_foot(arriving=False)
    landing, pushing = Windows(start, arriving[1], longest), Windows(end, leaving[0], longest)
    pitch_deg, line = angles.degrees["foot"], angles.markers["foot"]

    def flat(values: Floats, window: tuple[Floats, Floats]) -> Floats:
        return median(Windows(*window, longest).of(values))[:, None]

    if line:
        # The neighbours' level is steadier, and serves unless this step clearly lies otherwise.
        own_deg = flat(pitch_deg, arriving)
        level_deg = FLAT_WITHIN_DEG + np.clip(
            usual(own_deg[:, 0])[:, None], own_deg - _STEP_TO_STEP_DEG, own_deg + _STEP_TO_STEP_DEG
        )
        foot_flat = landing.first_fall(landing.of(pitch_deg) - level_deg)
        no_heel_strike = at(pitch_deg, start) <= level_deg[:, 0]
        foot_flat = np.where(no_heel_strike, start, foot_flat)
        heel_off = pushing.first_fall(flat(pitch_deg, leaving) - FLAT_WITHIN_DEG - pushing.of(pitch_deg))
    else:
        foot_flat, no_heel_strike = start + 0.6 * (arriving[0] - start), np.isfinite(start)
        height = motion.position["ankle"].imag
        heel_off = pushing.first_fall(pushing.of(height) - flat(height, leaving) - _HEEL_RISEN_LEGS)
    # A foot that leaves the floor level lifts its heel no sooner than its toe.
    lifted_flat = np.isnan(heel_off) & np.isfinite(pushing.of(pitch_deg)).any(axis=1) & _unbroken(pushing, pitch_deg)
    heel_off = np.where(lifted_flat, end, heel_off)

    found = {
        "foot_flat": (Found(foot_flat, no_heel_strike, line), 0.15),
        "heel_off": (Found(heel_off, lifted_flat | (not line), line or ("ankle",)), 0.65),
    }
    return {kind: _completed(own, share, start, end, steps.walking) for kind, (own, share) in found.items()}


def opposite_events(steps: Steps) -> dict[str, Found]:
    """The other leg is taken to do the same, half a stride later. That is within our stance, or in a run, our swing."""
    start, end = steps.stance_start, steps.stance_end
    swing = steps.contact.place - steps.toe_off.place
    swing = first_known(swing, usual(swing), np.full(len(swing), steps.motion.swing))
    before, after = np.append(np.nan, swing), np.append(swing, np.nan)
    length = np.where(steps.walking, end - start, steps.usual_stance)
    toe_off, contact = start + (length - before) / 2, end + (after - length) / 2
    # Each needs the half of the stride that it falls in to be whole.
    whole_swing = np.isfinite(steps.contact.place + steps.toe_off.place)
    has_toe_off = np.where(toe_off < start, np.append(False, whole_swing), steps.walking)
    has_contact = np.where(contact > end, np.append(whole_swing, False), steps.walking)
    always = np.ones(len(start), dtype=bool)
    return {
        "opposite_toe_off": Found(np.where(has_toe_off, toe_off, np.nan), always, ()),
        "opposite_contact": Found(np.where(has_contact, contact, np.nan), always, ()),
    }


def swing_events(steps: Steps, angles: Angles) -> dict[str, Found]:
    motion, swings = steps.motion, steps.swings
    start, end = steps.toe_off.place, steps.contact.place
    whole, seen = np.isfinite(start + end), np.isfinite(start) | np.isfinite(end)
    first, last = np.where(seen, first_known(start, swings.start), np.nan), first_known(end, swings.end)
    during = Windows(first, last, LONGEST_SWINGS * motion.swing)

    def nearest(values: Floats, place: Floats, fallback: Floats, markers: tuple[str, ...]) -> Found:
        missed = np.isnan(place) & whole & _unbroken(during, values)
        return Found(np.where(missed, fallback, place), missed, markers)

    def passing(marker: str, above: str) -> Found:
        """Where the ankle passes under a marker, or failing that comes nearest to it."""
        ahead = ((motion.position[marker] - motion.position[above]) * np.exp(-1j * steps.scene.upright_rad)).real
        table = during.of(ahead)
        furthest = first_known(during.peak(table), during.highest(table))
        return nearest(ahead, during.first_fall(-table), np.where(table[:, 0] >= 0, start, furthest), (above, marker))

    knee = during.of(angles.degrees["knee"])
    peak = np.where(_unbroken(during, angles.degrees["knee"]) & np.isfinite(start), during.peak(knee), np.nan)
    found = {
        "peak_knee_flexion": (
            nearest(angles.degrees["knee"], peak, during.highest(knee), angles.markers["knee"]),
            0.25,
        ),
        "ankle_under_hip": (passing("ankle", "hip"), 0.45),
        "tibia_vertical": (passing("ankle", "knee"), 0.65),
    }
    return {kind: _completed(own, share, start, end, whole) for kind, (own, share) in found.items()}


def _unbroken(windows: Windows, values: Floats) -> Bools:
    return np.asarray((np.isfinite(windows.of(values)) | ~windows.inside).all(axis=1))


def _completed(found: Found, textbook_share: float, start: Floats, end: Floats, whole: Bools) -> Found:
    """Keep each event within its own half of the stride; put one that was not seen where its neighbours have it."""
    length = np.where(whole, end - start, np.nan)
    share = np.nan_to_num(usual((found.place - start) / length), nan=textbook_share)
    place = first_known(found.place, start + share * length)
    place = np.where(np.isnan(place), np.nan, np.fmin(np.fmax(place, start), end - _NUDGE))
    return Found(place, found.estimated | np.isnan(found.place), found.markers)
