"""`lvq`: stance or swing from the knee's angle and its rate, after Joshi, Mishra and Anand."""

import math
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct

from markertrack.base.arrays import Floats
from markertrack.detectors import channels
from markertrack.detectors.inputs import Input, Number, Positive
from markertrack.detectors.interface import Detector, Fitted, Lesson, Output, Parameters, Runner
from markertrack.detectors.methods.prototypes import RangeScale, fit_lvq, nearest
from markertrack.detectors.recording import Labels, Recording
from markertrack.gait.model import Scheme

CUTOFF_HZ, EPOCHS = 6.0, 25


class Prototype(Struct, frozen=True, forbid_unknown_fields=True):
    point: tuple[Number, Number]
    phase: Literal[0, 1]


class Codebook(Parameters, frozen=True, tag="lvq"):
    middle: tuple[Number, Number]
    half_range: tuple[Positive, Positive]
    prototypes: Annotated[tuple[Prototype, ...], Meta(min_length=1, max_length=100)]

    def start(self) -> Runner:
        features, scale = KneeFeatures(), RangeScale(np.array(self.middle), np.array(self.half_range))
        points, phases = np.array([p.point for p in self.prototypes]), np.array([p.phase for p in self.prototypes])
        return lambda time_s, values: Output(phases[nearest(points, scale.apply(features(time_s, values[:, 0])))])

    def fits(self, input_count: int, phase_count: int) -> bool:
        return input_count == 1


class KneeFeatures:
    """The angle through a second-order Butterworth filter, and its first difference per second.

    The filter's two integrators follow the trapezoid rule, which is the usual bilinear design and, unlike fixed
    coefficients, stays right when a frame is dropped.
    """

    def __init__(self) -> None:
        self._state: tuple[float, float, float, float, float] | None = None

    def __call__(self, time_s: Floats, angle_deg: Floats) -> Floats:
        last_s, last_raw, smooth, slope, rate = self._state or (time_s[0], angle_deg[0], angle_deg[0], 0.0, 0.0)
        rows = []
        for now_s, raw in zip(time_s.tolist(), angle_deg.tolist(), strict=True):
            if now_s > last_s:
                gain = math.tan(min(math.pi * CUTOFF_HZ * (now_s - last_s), 1.4))
                damping = gain * (gain + math.sqrt(2))
                new_slope = (slope * (1 - damping) + gain * (raw + last_raw - 2 * smooth)) / (1 + damping)
                change = gain * (slope + new_slope)
                smooth, slope, rate = smooth + change, new_slope, change / (now_s - last_s)
            last_s, last_raw = now_s, raw
            rows.append((smooth, rate))
        self._state = (last_s, last_raw, smooth, slope, rate)
        return np.array(rows)


def _choose_inputs(recording: Recording, labels: Labels | None, scheme: Scheme) -> tuple[Input, ...]:
    return (channels.joint_input(recording, "knee"),)


def _fit(lesson: Lesson) -> Fitted:
    features = np.vstack([KneeFeatures()(p.time_s, p.values[:, 0])[p.phase >= 0] for p in lesson.pieces])
    scale, phases = RangeScale.of(features), np.array([0, 1, 1])  # swing has a bending and a straightening half
    random = np.random.default_rng(lesson.seed)
    points, errors = fit_lvq(scale.apply(features), lesson.labelled()[1], phases, EPOCHS, random)
    prototypes = tuple(map(Prototype, map(tuple, points.tolist()), phases.tolist()))
    return Fitted(Codebook(tuple(scale.middle.tolist()), tuple(scale.half_range.tolist()), prototypes), tuple(errors))


DETECTOR = Detector(
    "lvq",
    "LVQ on the knee angle (Joshi, Mishra and Anand)",
    "stance-swing",
    _choose_inputs,
    _fit,
    reads_angles=True,
)
