"""Smooth marker paths on an even clock, whatever the frame rate and its gaps."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.base.tracks import MARKERS
from markertrack.gait.angles.leg import Leg
from markertrack.gait.signals import UNKNOWN, Points, cubic, low_pass

SHORT_GAP_SWINGS = 0.4  # a longer gap is not bridged
# Cut-offs in waves per swing: 7.5 and 11 Hz when a swing takes 0.4 s. Velocities must keep the jolt of a landing.
POSITION_CUTOFF, VELOCITY_CUTOFF = 3.0, 4.5
_SAMPLES_PER_SWING = 40
_MOST_SAMPLES_PER_FRAME = 8


@dataclass(frozen=True, eq=False)
class Motion:
    """All six markers, in leg lengths and in leg lengths per typical swing; NaN where unknown."""

    position: dict[str, Points]
    velocity: dict[str, Points]
    swing: float  # samples in a typical swing
    frame_places: Floats  # where each frame lies among the samples
    frame_time_s: Floats

    def time_s(self, places: Floats) -> Floats:
        return np.interp(places, self.frame_places, self.frame_time_s)

    def places(self, time_s: Floats) -> Floats:
        return np.interp(time_s, self.frame_time_s, self.frame_places)

    def direction(self, first: str, second: str) -> Floats:
        """Of the line from one marker to another, in degrees: 0 straight down, 90 forwards."""
        return np.degrees(np.angle(1j * (self.position[second] - self.position[first])))

    def levelled(self, slope_rad: float) -> Self:
        """Turned so that a floor with this slope lies along x."""
        turn = np.exp(-1j * slope_rad)
        position, velocity = ({name: turn * xy for name, xy in own.items()} for own in (self.position, self.velocity))
        return replace(self, position=position, velocity=velocity)


def smooth(time_s: Floats, leg: Leg) -> Motion:
    # A hole in the clock is shortened, so that it costs no memory; it stays too long to be bridged.
    frame_s = float(np.median(np.diff(time_s)))
    bridged_s = max(SHORT_GAP_SWINGS * leg.swing_s, 1.5 * frame_s)
    clock_s = np.append(0, np.cumsum(np.minimum(np.diff(time_s), 8 * bridged_s)))
    step_s = max(min(leg.swing_s / _SAMPLES_PER_SWING, frame_s), clock_s[-1] / len(time_s) / _MOST_SAMPLES_PER_FRAME)
    swing = leg.swing_s / step_s
    margin = int(swing) + 2  # the filter's start-up falls outside the frames
    frame_places = margin + clock_s / step_s
    samples = np.arange(np.ceil(frame_places[-1]) + margin)

    position = dict.fromkeys(MARKERS, np.full(len(samples), UNKNOWN))
    velocity = dict(position)
    for name, points in leg.points.items():
        seen = np.isfinite(points)
        if seen.sum() < 2:
            continue
        path = cubic(samples, frame_places[seen], points[seen])
        known = _covered(len(samples), frame_places[seen], bridged_s / step_s)
        position[name] = np.where(known, low_pass(path, swing / POSITION_CUTOFF), UNKNOWN)
        velocity[name] = np.where(known, np.gradient(low_pass(path, swing / VELOCITY_CUTOFF)) * swing, UNKNOWN)
    return Motion(position, velocity, swing, frame_places, time_s)


def _covered(count: int, places: Floats, longest_gap: float) -> Bools:
    """The samples in, and just round, each chain of places that has no longer gap."""
    covered = np.zeros(count, dtype=bool)
    if len(places):
        breaks = np.flatnonzero(np.diff(places) > longest_gap)
        for first, last in zip(places[np.append(0, breaks + 1)], places[np.append(breaks, -1)], strict=True):
            covered[int(first - 0.01) : int(last + 0.01) + 2] = True
    return covered
