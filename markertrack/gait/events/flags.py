"""How far a proposed event may be off, and why. One that may be too far off is flagged."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Bools, Floats, Ints
from markertrack.base.tracks import Status, Tracks
from markertrack.gait.angles.leg import USUAL_SWING_S, Leg
from markertrack.gait.events.steps import Steps
from markertrack.gait.events.timing import Timing
from markertrack.gait.sequence import usual
from markertrack.gait.signals import at, median
from markertrack.gait.spans import runs

FLAG_ABOVE_S = 0.04
_SLOWEST_REAL_SWING_S = 1.0  # a slower one is slow motion, which is judged as if at the usual speed
_FAULT = 1.25  # in limits: the doubt from something that is plainly wrong, by an amount that cannot be known
_WORTH_NAMING = 0.4  # in limits
# The share of its length by which a stretch of such frames may move an event, and the most that it can, in limits.
_UNSEEN, _REPAIRED = (0.6, _FAULT), (0.2, 0.5)
_NEAR_SWINGS, _FAR_SWINGS = 0.12, 0.3  # about 50 and 120 ms
_JUMP_LEGS = 0.03
_STRETCH = 0.3  # of a segment's length
_UNLIKE_SHARE = 0.15
_PARTNERS = {"hip": "knee", "knee": "ankle", "ankle": "knee", "heel": "ankle", "toe": "ankle"}


class Doubt(NamedTuple):
    size_s: Floats  # for each event
    reason: str


def limit_s(leg: Leg) -> float:
    return FLAG_ABOVE_S * (leg.swing_s / USUAL_SWING_S if leg.swing_s > _SLOWEST_REAL_SWING_S else 1)


def judged(doubts: Iterable[Doubt], count: int, limit: float) -> tuple[Floats, list[tuple[str, ...]]]:
    """Each event's uncertainty and, where that is over the limit, its reasons with the weightiest first."""
    doubts = list(doubts)
    sizes_s = np.nan_to_num(np.reshape([doubt.size_s for doubt in doubts], (len(doubts), count)))
    total_s = np.sqrt((sizes_s**2).sum(axis=0))
    reasons: list[tuple[str, ...]] = [()] * count
    for event in np.flatnonzero(total_s > limit).tolist():
        order = np.argsort(-sizes_s[:, event], kind="stable")
        named = order[: max(int((sizes_s[:, event] > _WORTH_NAMING * limit).sum()), 1)]
        reasons[event] = tuple(dict.fromkeys(doubts[row].reason for row in named))
    return total_s, reasons


def timing_doubts(leg: Leg, steps: Steps, timing: Timing, what: str) -> Iterator[Doubt]:
    """The timing network's own, put down to the worst of the conditions. It knows only forward gaits."""
    conditions = steps.scene.conditions
    causes = {
        f"the foot shows no clear {what}": 2.0,
        "the points are too noisy to time it well": max(conditions.noise, conditions.wobble),
        "the frames are too far apart to time it well": conditions.coarseness + 0.2,
    }
    yield Doubt(timing.uncertainty * leg.swing_s, max(causes, key=causes.__getitem__))
    if steps.backwards:
        yield Doubt(np.full(len(timing.place), _FAULT * limit_s(leg)), "the walker seems to go backwards")


class Sight:
    """How well each marker was seen round any moment."""

    def __init__(self, tracks: Tracks, leg: Leg, steps: Steps) -> None:
        self._motion, self._leg, self._limit_s = steps.motion, leg, limit_s(leg)
        self._frame_s = float(np.median(np.diff(tracks.time_s)))
        turn, scale = np.exp(-1j * (steps.scene.slope_rad or 0.0)), self._local_scale()
        self._unseen: dict[str, dict[str, Floats]] = {}
        self._misplaced: dict[str, Floats] = {}
        for marker in _PARTNERS.keys() & leg.points.keys():
            points, status = leg.points[marker], tracks.status_of(marker)
            stray = np.abs(points * turn - at(self._motion.position[marker], self._motion.frame_places))
            length = np.abs(points - leg.points[_PARTNERS[marker]]) / scale
            stretch = np.abs(length - median(length))
            stretched = stretch > max(_STRETCH * float(median(length)), 2 * _JUMP_LEGS, 6 * float(median(stretch)))
            jumps = stray > max(_JUMP_LEGS, 6 * float(np.nan_to_num(median(stray))))
            self._misplaced[marker] = _FAULT * self._limit_s * (jumps | stretched)
            self._unseen[marker] = {
                "was hidden": self._by_length(np.isnan(points) & ~leg.strays[marker], *_UNSEEN),
                "was hidden and filled in": self._by_length(status == Status.FILLED, *_UNSEEN),
                "jumps away and back": self._by_length(leg.strays[marker], *_UNSEEN),
                "was taken back from the other leg": self._by_length(status == Status.REPAIRED, *_REPAIRED),
            }

    def of_framing(self, places: Floats, leading: tuple[str, ...]) -> Iterator[Doubt]:
        """A contact or toe-off is timed from the whole leg, and most of all from its `leading` markers."""
        for marker in (marker for marker in _PARTNERS if marker in self._unseen):
            weight = 1.0 if marker in leading else 0.1 if marker == "hip" else 0.35
            for fault, frames in self._unseen[marker].items():
                yield Doubt(weight * self._worst(frames, places, _NEAR_SWINGS), f"the {marker} marker {fault}")
            yield self._out_of_place(marker, places, _NEAR_SWINGS if marker == "hip" else _FAR_SWINGS)
        first, past = self._frames(places, 0.0)
        apart_s = self._motion.frame_time_s[past - 1] - self._motion.frame_time_s[first]
        yield Doubt(_UNSEEN[0] * np.maximum(apart_s - 2 * self._frame_s, 0), "the frames round it are too far apart")

    def of_inner(self, places: Floats, markers: tuple[str, ...]) -> Iterator[Doubt]:
        """A filled hip counts for nothing, since its slow path fills in well."""
        for marker in (marker for marker in markers if marker in self._unseen):
            for fault, frames in self._unseen[marker].items():
                if marker != "hip" or "filled" not in fault:
                    yield Doubt(self._worst(frames, places, 0.0), f"the {marker} marker {fault}")
            yield self._out_of_place(marker, places, 0.0)

    def _out_of_place(self, marker: str, places: Floats, reach_swings: float) -> Doubt:
        size_s = self._worst(self._misplaced[marker], places, reach_swings)
        return Doubt(size_s, f"the {marker} marker jumps or is out of place")

    def _by_length(self, frames: Bools, share: float, most: float) -> Floats:
        """For each frame, the doubt that comes of the stretch of such frames that holds it."""
        lengths = np.diff(runs(frames))[:, 0]
        size_s = np.zeros(len(frames))
        size_s[frames] = np.minimum(share * self._frame_s * np.repeat(lengths, lengths), most * self._limit_s)
        return size_s

    def _worst(self, size_s: Floats, places: Floats, reach_swings: float) -> Floats:
        if not size_s.any() or not len(places):
            return np.zeros(len(places))
        bounds = np.column_stack(self._frames(places, reach_swings)).ravel()
        return np.asarray(np.maximum.reduceat(np.append(size_s, 0), bounds)[::2])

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


def rhythm_doubts(leg: Leg, steps: Steps) -> tuple[list[Doubt], list[Doubt]]:
    """For toe-offs, then contacts. A misplaced event lengthens the part on one side of it and shortens the other."""
    swing = steps.contact.place - steps.toe_off.place
    stance = np.where(steps.walking, steps.stance_end - steps.stance_start, np.nan)
    swing_off, stance_off = swing - usual(swing), stance - usual(stance)
    # An irregular walker is held to their own spread, within bounds.
    spread = np.nan_to_num(median(np.abs(swing_off)))
    limit = np.clip(5 * spread, 0.1 * usual(swing), 0.25 * usual(swing))
    odd_swing = np.abs(swing_off) > 1.5 * limit
    odd_stance = np.abs(stance_off) > np.fmax(
        _UNLIKE_SHARE * np.fmax(usual(stance), steps.motion.swing), 5 * median(np.abs(stance_off))
    )

    def doubts(beside: slice) -> list[Doubt]:
        misplaced = (np.abs(swing_off) > limit) & ~(stance_off[beside] * np.sign(swing_off) > -limit / 2)
        return [
            Doubt(
                np.where(odd, _FAULT * limit_s(leg), 0.0), f"this {part} is much longer or shorter than its neighbours"
            )
            for part, odd in (("swing", odd_swing | misplaced), ("stance", odd_stance[beside]))
        ]

    return doubts(slice(None, -1)), doubts(slice(1, None))
