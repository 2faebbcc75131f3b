"""`fuzzy-angles`: Mamdani inference from hip, knee and position in the cycle, after Prakash and others."""

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.detectors import channels
from markertrack.detectors.inputs import Input
from markertrack.detectors.interface import Detector, Fitted, Output, Parameters, Runner
from markertrack.detectors.recording import CYCLE_COLUMN, Labels, Recording
from markertrack.errors import InputError
from markertrack.gait import load_scheme
from markertrack.gait.model import Scheme

NORMAL_ENDS_PCT = (10, 30, 50, 60, 73, 87)  # Perry's, of each phase but the last
_PHASES = 7
_OUTPUT = np.linspace(-1, _PHASES, 801)  # phase N is a triangle from N - 1 to N + 1
_TRIANGLES = np.maximum(1 - np.abs(_OUTPUT - np.arange(_PHASES)[:, None]), 0)


class FixedRules(Parameters, frozen=True, tag="fuzzy-angles"):
    """The paper's sets and rules leave nothing to train."""

    def start(self) -> Runner:
        names = [f"membership_{phase.name}" for phase in load_scheme("perry").phases]

        def run(time_s: Floats, values: Floats) -> Output:
            strengths = rule_strengths(*values.T)
            crisp = centroid(strengths)
            phase = np.where(np.isfinite(crisp), np.clip(np.rint(np.nan_to_num(crisp)), 0, _PHASES - 1), -1)
            return Output(phase.astype(np.int64), dict(zip(names, strengths, strict=True)))

        return run

    def fits(self, input_count: int, phase_count: int) -> bool:
        return input_count == 3


def _gaussian(x: Floats, low: float, high: float) -> Floats:
    """Centred on the interval, and 0.5 at its ends."""
    return np.asarray(0.5 ** (((2 * x - low - high) / (high - low)) ** 2))


def _s_curve(x: Floats, start: float, end: float) -> Floats:
    along = np.clip((x - start) / (end - start), 0, 1)
    return np.where(along < 0.5, 2 * along**2, 1 - 2 * (1 - along) ** 2)


def rule_strengths(hip_deg: Floats, knee_deg: Floats, cycle_pct: Floats) -> Floats:
    """(phases, rows). AND is the minimum, and two rules for one phase give their maximum."""
    extended, low_flexion, high_flexion = (_gaussian(hip_deg, *ends) for ends in ((-30, 0), (0, 15), (15, 30)))
    low, medium, high = (_gaussian(knee_deg, *ends) for ends in ((0, 20), (20, 40), (40, 70)))
    early, midway, late = (_gaussian(cycle_pct, 100 * n / 3, 100 * (n + 1) / 3) for n in range(3))
    loading, mid_stance, swing = (
        1 - _s_curve(cycle_pct, 0, 20),
        _gaussian(cycle_pct, 10, 40),
        _s_curve(cycle_pct, 30, 50),
    )
    rules = (
        (high_flexion, low, early, loading),
        (np.maximum(1 - high_flexion, low_flexion), low, early, mid_stance),  # the paper's rules 2 and 3
        (extended, medium, midway),
        (extended, 1 - low, midway, swing),
        (low_flexion, 1 - low, midway, swing),
        (high_flexion, high, late, swing),
        (high_flexion, low, late, swing),
    )
    return np.array([np.min(terms, axis=0) for terms in rules])


def centroid(strengths: Floats) -> Floats:
    """Of the output triangles, each cut off at its strength. NaN where no rule fires."""
    result = np.full(strengths.shape[1], np.nan)
    for first in range(0, len(result), 256):
        shape = np.minimum(strengths[:, first : first + 256, None], _TRIANGLES[:, None]).max(axis=0)
        area = shape.sum(axis=1)
        np.divide(shape @ _OUTPUT, area, out=result[first : first + 256], where=area > 0)
    return result


def position_only(cycle_pct: Floats) -> Ints:
    """The phase by Perry's norms, without a look at the leg."""
    return np.searchsorted(NORMAL_ENDS_PCT, cycle_pct, side="right")


def _choose_inputs(recording: Recording, labels: Labels | None, scheme: Scheme) -> tuple[Input, ...]:
    if CYCLE_COLUMN not in recording.names:
        raise InputError(
            f"{recording.origin} has no channel for the position in the gait cycle, which fuzzy-angles needs. "
            "Use a trial with markers."
        )
    hip, knee = channels.joint_input(recording, "hip"), channels.joint_input(recording, "knee")
    return hip, knee, Input("position", (CYCLE_COLUMN,))


DETECTOR = Detector(
    "fuzzy-angles",
    "Fuzzy rules on hip and knee (Prakash and others)",
    "perry",
    _choose_inputs,
    lambda lesson: Fitted(FixedRules()),
    lambda values: FixedRules(),
    reads_angles=True,
    live=False,
)
