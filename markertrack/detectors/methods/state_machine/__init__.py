"""`state-machine`: the smart shoe of Pinkam and Nilkhamhang, with its eight thresholds found by search."""

from collections.abc import Callable
from functools import partial

import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.detectors import channels
from markertrack.detectors.inputs import Input, Number
from markertrack.detectors.interface import Detector, Fitted, Lesson, Output, Parameters, Runner
from markertrack.detectors.methods.state_machine.optimizers import OPTIMIZERS
from markertrack.detectors.methods.state_machine.rules import MachineScore, open_exits, places_of, run_states
from markertrack.detectors.recording import Labels, Recording
from markertrack.gait.model import EVENT_KINDS, Scheme

GENES = 8


class Thresholds(Parameters, frozen=True, tag="state-machine"):
    heel: Number
    outer_metatarsal: Number
    inner_metatarsal: Number
    toe: Number
    quiet_from: Number
    quiet_to: Number
    flat_within: Number
    raised_from: Number

    def as_array(self) -> Floats:
        return np.array([getattr(self, name) for name in self.__struct_fields__])

    def start(self) -> Runner:
        thresholds = self.as_array()[None]
        state: Bytes | None = None

        def run(time_s: Floats, values: Floats) -> Output:
            nonlocal state
            states = run_states(open_exits(values, thresholds), state)
            state = states[-1]
            return Output(places_of(states[:, 0]))

        return run

    def fits(self, input_count: int, phase_count: int) -> bool:
        return input_count == 6


def threshold_space(values: Floats) -> Callable[[Floats], Floats]:
    """From genes between 0 and 1 to thresholds.

    Half of a gene's range is spread evenly over its input's range and half by the input's quantiles, so the search
    is fine where the samples crowd, as round zero load, and still reaches everywhere.
    """
    forces, acceleration, angle = values[:, :4].T, values[:, 4], values[:, 5]
    usual = np.median(acceleration)
    below, above = acceleration[acceleration <= usual], acceleration[acceleration >= usual]
    scales = []
    for samples in (*forces, below, above, np.abs(angle), angle):
        levels = np.quantile(samples, np.linspace(0, 1, 101))
        scales.append(np.sort(np.append(levels, np.linspace(levels[0], levels[-1], 101))))
    places = np.linspace(0, 1, len(scales[0]))
    return lambda genes: np.column_stack([np.interp(g, places, s) for g, s in zip(genes.T, scales, strict=True)])


def _choose_inputs(recording: Recording, labels: Labels | None, scheme: Scheme) -> tuple[Input, ...]:
    in_swing = [EVENT_KINDS.index(phase.event) >= EVENT_KINDS.index("toe_off") for phase in scheme.phases]
    phase = labels.phase_at(recording.time_s) if labels else np.full(len(recording.time_s), -1)
    return (
        *channels.sole_inputs(recording),
        channels.acceleration_input(recording),
        channels.foot_angle_input(recording, np.append(in_swing, False)[phase]),
    )


def _fit(lesson: Lesson) -> Fitted:
    score, thresholds_of = MachineScore(lesson.pieces, lesson.phase_map), threshold_space(lesson.labelled()[0])
    report = partial(lesson.progress, "Searching for thresholds")
    best = OPTIMIZERS[lesson.optimizer].minimise(lambda genes: score(thresholds_of(genes)), GENES, lesson.seed, report)
    return Fitted(Thresholds(*thresholds_of(best.best[None])[0].astype(np.float32).tolist()), tuple(best.scores))


DETECTOR = Detector(
    "state-machine",
    "State machine (Pinkam and Nilkhamhang)",
    "shoe",
    _choose_inputs,
    _fit,
)
