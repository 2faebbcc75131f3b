"""How well detected phases agree with labels."""

from typing import Any

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.detectors.inputs import LONGEST_GAP_S
from markertrack.detectors.recording import Labels
from markertrack.gait.model import Scheme

MATCH_WITHIN_S = 0.15
LOGGED_WITHIN_S = 0.3  # for a device's own phases, whose delay is what is being measured


def percent(part: float, whole: float) -> float | None:
    return round(100 * float(part) / float(whole), 2) if whole else None


def phase_steps(time_s: Floats, phase: Ints, phase_count: int) -> Ints:
    """How far round the cycle the phase moves from each sample to the next, where both are known."""
    joined = (phase[1:] >= 0) & (phase[:-1] >= 0) & (np.diff(time_s) <= LONGEST_GAP_S)
    return np.diff(phase)[joined] % phase_count


def order_violations(time_s: Floats, phase: Ints, phase_count: int) -> int:
    """Changes to any phase but the next."""
    return int((phase_steps(time_s, phase, phase_count) > 1).sum())


class Tally:
    """Adds up over folds and trials."""

    def __init__(self, scheme: Scheme, match_within_s: float = MATCH_WITHIN_S) -> None:
        self._phases, self._within_s = scheme.phases, match_within_s
        count = len(scheme.phases)
        self.confusion = np.zeros((count, count + 1), np.int64)  # the last column is for no answer
        self._late_s: list[list[float]] = [[] for _ in range(count)]
        self._missed, self._extra = np.zeros((2, count), np.int64)
        self._violations = self._label_violations = 0

    def add(self, time_s: Floats, detected: Ints, labels: Labels) -> None:
        """Only what `labels` covers counts. The rows round it show an event that was detected just outside."""
        true, count = labels.phase_at(time_s), len(self._phases)
        scored = true >= 0
        np.add.at(self.confusion, (true[scored], detected[scored]), 1)
        self._violations += order_violations(time_s, np.where(scored, detected, -1), count)
        self._label_violations += order_violations(time_s, true, count)
        changes = np.flatnonzero((np.diff(detected) != 0) & (detected[:-1] >= 0) & (detected[1:] >= 0)) + 1
        changes_s = (time_s[changes] + time_s[changes - 1]) / 2
        found = _events(changes_s, detected[changes - 1], detected[changes], count)
        before = np.where(np.diff(labels.stride, prepend=-1) == 0, np.roll(labels.phase, 1), count - 1)
        for phase, true_s in enumerate(_events(labels.start_s, before, labels.phase, count, forward=True)):
            found_s = np.concatenate([[-np.inf], found[phase], [np.inf]])
            after = np.searchsorted(found_s, true_s)
            nearest = after - (true_s - found_s[after - 1] < found_s[after] - true_s)
            late_s = found_s[nearest] - true_s
            matched = np.abs(late_s) <= self._within_s
            self._late_s[phase] += late_s[matched].tolist()
            self._missed[phase] += (~matched).sum()
            # The contact that closes the last stride belongs to the next fold.
            unmatched_s = np.delete(found_s, nearest[matched])[1:-1]
            inside = labels.interval_at(unmatched_s + np.array([[0], [self._within_s]])) >= 0
            self._extra[phase] += inside.all(axis=0).sum()

    @property
    def accuracy_pct(self) -> float | None:
        return percent(np.trace(self.confusion), self.confusion.sum())

    def figures(self) -> dict[str, Any]:
        samples, detected = self.confusion.sum(axis=1), self.confusion.sum(axis=0)
        per_phase = {
            phase.name: {
                "accuracy_pct": percent(self.confusion[n, n], samples[n]),
                "precision_pct": percent(self.confusion[n, n], detected[n]),
                "samples": int(samples[n]),
            }
            for n, phase in enumerate(self._phases)
        }
        events = {
            phase.event: _timing(self._late_s[n]) | {"missed": int(self._missed[n]), "extra": int(self._extra[n])}
            for n, phase in enumerate(self._phases)
        }
        return {
            "accuracy_pct": self.accuracy_pct,
            "per_phase": per_phase,
            "confusion": self.confusion[:, :-1].tolist(),
            "unanswered_samples": int(detected[-1]),
            "event_mae_ms": _timing([late for each in self._late_s for late in each])["mae_ms"],
            "events": events,
            "order_violations": self._violations,
            "order_violations_in_labels": self._label_violations,
        }


def _events(time_s: Floats, old: Ints, new: Ints, count: int, *, forward: bool = False) -> list[Floats]:
    """When each phase starts. One that a change skips starts there too, with no length, unless it is a step back."""
    steps = (new - old) % count
    goes_on = forward | (steps < count - 1)
    return [time_s[(new == n) | (goes_on & ((n - old - 1) % count < steps))] for n in range(count)]


def _timing(late_s: list[float]) -> dict[str, float | None]:
    late_ms = 1000 * np.array(late_s)
    return {
        "mae_ms": round(float(np.abs(late_ms).mean()), 1) if late_s else None,
        "bias_ms": round(float(late_ms.mean()), 1) if late_s else None,
        "matched": len(late_s),
    }
