"""Which strides are held out in turn."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Ints
from markertrack.detectors.learning.examples import CONTEXT_S, Example, trial_numbers
from markertrack.errors import InputError

FOLDS = 5
SPLITS = ("strides", "subject", "speed", "trial")


class Fold(NamedTuple):
    name: str
    held_out: list[Ints]  # stride numbers, for each example

    def training(self, examples: Sequence[Example]) -> list[Example]:
        """Held-out rows are gone altogether, so that they serve neither as history nor for scaling."""
        kept = []
        for example, strides in zip(examples, self.held_out, strict=True):
            labels = example.labels.of_strides(np.setdiff1d(example.strides, strides))
            time_s = example.recording.time_s
            rows = labels.near(time_s, CONTEXT_S) & (example.labels.of_strides(strides).interval_at(time_s) < 0)
            if len(labels.phase):
                kept.append(replace(example, recording=example.recording.rows(rows), labels=labels))
        return kept

    def test(self, examples: Sequence[Example]) -> list[Example]:
        """With the signals just round the strides, as a detector in use would have them."""
        held = []
        for example, strides in zip(examples, self.held_out, strict=True):
            if len(strides):
                labels = example.labels.of_strides(strides)
                rows = labels.near(example.recording.time_s, CONTEXT_S)
                held.append(replace(example, recording=example.recording.rows(rows), labels=labels))
        return held


def folds_of(examples: Sequence[Example], split: str) -> list[Fold]:
    if split not in SPLITS:
        raise InputError(f"There is no split called {split!r}. Choose one of {', '.join(SPLITS)}.")
    if split == "strides":
        parts, dealt, turns = [], 0, dict[int, int]()
        for example, number in zip(examples, trial_numbers(examples), strict=True):
            # Turned, so that the longer parts of many trials do not all land in the first folds. Two legs turn alike.
            turn = turns.setdefault(number, dealt)
            own = np.array_split(example.strides, FOLDS)
            parts.append([own[(fold - turn) % FOLDS] for fold in range(FOLDS)])
            dealt += len(example.strides)
        return [Fold(f"fold {fold + 1}", [own[fold] for own in parts]) for fold in range(FOLDS)]
    groups = [_group(example, split, number) for example, number in zip(examples, trial_numbers(examples), strict=True)]
    if len(set(groups)) < 2:
        raise InputError(
            f"Leaving one {split} out needs at least two, and there is only {groups[0]}. "
            "Add trials, or use ⟦split=strides⟧."
        )
    return [
        Fold(name, [e.strides if group == name else e.strides[:0] for e, group in zip(examples, groups, strict=True)])
        for name in dict.fromkeys(groups)
    ]


def _group(example: Example, split: str, number: int) -> str:
    settings = example.document.settings
    if split == "trial":
        return f"trial {number}"
    if split == "subject" and settings.subject:
        return settings.subject
    if split == "speed" and settings.belt_speed_m_per_s:
        return f"{settings.belt_speed_m_per_s:g} m/s"
    flag = "⟦subject⟧" if split == "subject" else "⟦belt_speed⟧"
    raise InputError(
        f"{example.recording.origin} does not say its {split}. Run it again with {flag}, or use ⟦split=trial⟧."
    )
