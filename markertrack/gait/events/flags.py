"""Why a proposed event is worth a look."""

from collections.abc import Iterator

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.base.tracks import Status, Tracks
from markertrack.gait.angles.leg import Leg
from markertrack.gait.events.contacts import Timing
from markertrack.gait.events.steps import Steps
from markertrack.gait.sequence import usual
from markertrack.gait.signals import at, median

Flags = Iterator[tuple[Bools, str]]  # which events, and the reason

_WIDEST_FRAME_GAP_SWINGS = 0.25
_NEAR_SWINGS = 0.12  # about 50 ms
_JUMP_LEGS = 0.03
_STRETCH = 0.3  # of a segment's length
_CUES_APART_SWINGS = 0.1
_UNLIKE_SHARE = 0.15
_PARTNERS = {"hip": "knee", "knee": "ankle", "ankle": "knee", "heel": "ankle", "toe": "ankle"}


class Sight:
    """How well each marker was seen round any moment."""

    def __init__(self, tracks: Tracks, leg: Leg, steps: Steps) -> None:
        self._motion, self._leg = steps.motion, leg
        turn = np.exp(-1j * (steps.slope_rad or 0.0))
        self._faults: dict[str, dict[str, Bools]] = {}
        for marker in _PARTNERS.keys() & leg.points.keys():
            points = leg.points[marker]
            stray = np.abs(points * turn - at(self._motion.position[marker], self._motion.frame_places))
            length = np.abs(points - leg.points[_PARTNERS[marker]]) / self._local_scale()
            stretched = np.abs(length - median(length)) > max(_STRETCH * float(median(length)), 2 * _JUMP_LEGS)
            noise = float(np.nan_to_num(median(stray)))
            self._faults[marker] = {
                "was hidden": np.isnan(points),
                "was hidden and filled in": tracks.status_of(marker) == Status.FILLED,
                "jumps or is out of place": (stray > max(_JUMP_LEGS, 6 * noise)) | stretched,
            }

    def flags(self, places: Floats, markers: tuple[str, ...], *, strict: bool) -> Flags:
        """`strict` looks further round each event, and also minds a filled hip, whose slow path fills in well."""
        first, past = self._frames(places, _NEAR_SWINGS if strict else 0.0)
        for marker in markers:
            for fault, frames in self._faults.get(marker, {}).items():
                if frames.any() and (strict or marker != "hip" or "filled" not in fault):
                    count = np.append(0, np.cumsum(frames))
                    yield count[past] > count[first], f"the {marker} marker {fault}"

    def timing_flags(self, places: Floats) -> Flags:
        frames, swing = self._motion.frame_places, self._motion.swing
        first, past = self._frames(places, 0.0)
        if past.size:
            gap = frames[past - 1] - frames[first]
            yield gap > _WIDEST_FRAME_GAP_SWINGS * swing, "the frames round it are too far apart"

    def _frames(self, places: Floats, reach_swings: float) -> tuple[Ints, Ints]:
        """The frames within reach of each place, and always the one before and the one after it."""
        frames, reach = self._motion.frame_places, reach_swings * self._motion.swing
        first = np.minimum(np.searchsorted(frames, places - reach), np.searchsorted(frames, places) - 1)
        past = np.maximum(np.searchsorted(frames, places + reach), np.searchsorted(frames, places) + 1)
        return np.clip(first, 0, len(frames) - 1), np.clip(past, 1, len(frames))

    def _local_scale(self) -> Floats:
        """The leg's size against its median, as the walker nears the camera. Too slow to follow a wrong marker."""
        points, frames = self._leg.points, self._motion.frame_places
        size = np.abs(points["hip"] - points["knee"]) + np.abs(points["knee"] - points["ankle"])
        every = max(round(len(frames) * self._motion.swing / (frames[-1] - frames[0])), 1)
        scale = np.interp(frames, frames[::every], usual(size[::every]))
        return np.where(scale > 0, scale, 1.0)


def cue_flags(timing: Timing, what: str) -> Flags:
    """Two cues differ by a steady amount in any one walker, so only a departure from that counts."""
    yield np.isinf(timing.doubt), f"the foot shows no clear {what}"
    doubt = np.where(np.isfinite(timing.doubt + timing.place), timing.doubt, np.nan)
    departure = np.abs(doubt - usual(doubt))
    yield (departure > _CUES_APART_SWINGS) | (np.abs(doubt) > 4 * _CUES_APART_SWINGS), f"the signs of {what} disagree"


def rhythm_flags(steps: Steps) -> tuple[list[tuple[Bools, str]], list[tuple[Bools, str]]]:
    """For toe-offs, then contacts. A misplaced event lengthens the part on one side of it and shortens the other."""
    swing = steps.contact.place - steps.toe_off.place
    stance = np.where(steps.walking, steps.stance_end - steps.stance_start, np.nan)
    swing_off, stance_off = swing - usual(swing), stance - usual(stance)
    # An irregular walker is held to their own spread, within bounds.
    spread = np.nan_to_num(median(np.abs(swing_off)))
    limit = np.clip(5 * spread, 0.1 * usual(swing), 0.25 * usual(swing))
    odd_swing = np.abs(swing_off) > 1.5 * limit
    odd_stance = np.abs(stance_off) > np.maximum(_UNLIKE_SHARE * usual(stance), 5 * median(np.abs(stance_off)))

    def misplaced(beside: Floats) -> Bools:
        return np.asarray((np.abs(swing_off) > limit) & ~(beside * np.sign(swing_off) > -limit / 2))

    unlike_swing, unlike_stance = (
        f"this {part} is much longer or shorter than its neighbours" for part in ("swing", "stance")
    )
    return (
        [(odd_swing | misplaced(stance_off[:-1]), unlike_swing), (odd_stance[:-1], unlike_stance)],
        [(odd_swing | misplaced(stance_off[1:]), unlike_swing), (odd_stance[1:], unlike_stance)],
    )
