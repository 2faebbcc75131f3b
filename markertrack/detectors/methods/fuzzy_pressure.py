"""`fuzzy-pressure`: six phases from the load under the sole, with two monitors, after Abinaya, Latha and Suchetha."""

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.detectors import channels
from markertrack.detectors.inputs import Number, Positive
from markertrack.detectors.interface import Detector, Fitted, Output, Parameters, Runner
from markertrack.gait import load_scheme

# Heel, outer metatarsal, inner metatarsal, toe: Large, Small or either.
_RULES = ("LSSS", "LLSS", "LLL-", "SLL-", "SSSL", "SSSS")
_UNLOADED_DEPTH = 3.0  # s (x0 - x) at the unloaded level, where `large` is then 0.002
_LARGEST_FACTOR = 100.0
_STANDING = 2  # the rule for mid-stance also fits someone who stands
_OVERDUE_S = 2.0  # a walk that stays this long in any other phase is skipping all the rest


class Memberships(Parameters, frozen=True, tag="fuzzy-pressure"):
    threshold: tuple[Number, Number, Number, Number]
    sensitivity: tuple[Positive, Positive, Positive, Positive]

    def of(self, forces: Floats) -> Floats:
        """(phases, rows)"""
        large = ((np.tanh((forces - self.threshold) * self.sensitivity) + 1) / 2).T
        terms = {"L": large, "S": 1 - large, "-": np.ones_like(large)}
        return np.array([np.prod([terms[word][n] for n, word in enumerate(rule)], axis=0) for rule in _RULES])

    def start(self) -> Runner:
        names = [f"membership_{phase.name}" for phase in load_scheme("pressure").phases]
        last: int | None = None
        last_entered_s = -np.inf

        def run(time_s: Floats, values: Floats) -> Output:
            nonlocal last, last_entered_s
            memberships = self.of(values)
            phase, total = memberships.argmax(axis=0), memberships.sum(axis=0)
            steps = np.diff(phase, prepend=phase[0] if last is None else last) % len(_RULES)
            first_entered_s = time_s[0] if last is None else last_entered_s
            entered_s = np.maximum.accumulate(np.where(steps > 0, time_s, first_entered_s))
            overdue = (time_s - entered_s > _OVERDUE_S) & (phase != _STANDING)
            last, last_entered_s = int(phase[-1]), float(entered_s[-1])
            monitors = {
                "scaling_factor": 1 / np.maximum(total, 1 / _LARGEST_FACTOR),
                "abnormality": np.abs(1 - total),
                "out_of_order": ((steps > 1) | overdue).astype(float),
            }
            return Output(phase, dict(zip(names, memberships, strict=True)) | monitors)

        return run

    def fits(self, input_count: int, phase_count: int) -> bool:
        return input_count == 4


def _calibrate(forces: Floats) -> Memberships:
    low, high = channels.unloaded_and_peak(forces)
    rise = np.maximum(channels.PRESSED_SHARE * (high - low), 1e-9 * (1 + np.abs(low)))
    return Memberships(tuple((low + rise).tolist()), tuple((_UNLOADED_DEPTH / rise).tolist()))


DETECTOR = Detector(
    "fuzzy-pressure",
    "Fuzzy rules on sole pressure (Abinaya, Latha and Suchetha)",
    "pressure",
    lambda recording, labels, scheme: channels.sole_inputs(recording),
    lambda lesson: Fitted(_calibrate(lesson.labelled()[0])),
    _calibrate,
)
