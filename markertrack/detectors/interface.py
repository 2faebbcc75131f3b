"""What every detector provides."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from markertrack.base.arrays import Floats, Ints
from markertrack.base.progress import Progress
from markertrack.detectors.inputs import Input
from markertrack.detectors.recording import Labels, Recording
from markertrack.errors import InputError
from markertrack.gait import load_scheme
from markertrack.gait.model import Scheme


class Output(NamedTuple):
    phase: Ints  # places in the detector's own scheme
    curves: Mapping[str, Floats] = {}


Runner = Callable[[Floats, Floats], Output]
"""Called with the times and inputs of successive rows, which have no gap and no unknown value. It may keep state."""


class Parameters(Struct, frozen=True, forbid_unknown_fields=True, tag_field="detector"):
    """What training found. Each detector has a subclass, tagged with its name."""

    def start(self) -> Runner:
        """A runner that never looks ahead."""
        raise NotImplementedError

    def start_offline(self) -> Runner:
        """A runner for a whole stretch at once."""
        return self.start()

    def fits(self, input_count: int, phase_count: int) -> bool:
        raise NotImplementedError


class Piece(NamedTuple):
    """An unbroken stretch of training data. Rows without a label are there as history."""

    time_s: Floats
    values: Floats  # (rows, inputs)
    phase: Ints  # places in the scheme that was asked for, -1 without a label
    labels: Labels


@dataclass(frozen=True, eq=False)
class Lesson:
    pieces: Sequence[Piece]
    scheme: Scheme
    phase_map: Ints  # from the detector's own phases to the scheme's
    optimizer: str
    seed: int
    progress: Progress

    def labelled(self) -> tuple[Floats, Ints]:
        values, phase = (np.concatenate(part) for part in zip(*((p.values, p.phase) for p in self.pieces), strict=True))
        return values[phase >= 0], phase[phase >= 0]


class Fitted(NamedTuple):
    parameters: Parameters
    convergence: tuple[float, ...] = ()  # the score that training minimises, step by step


@dataclass(frozen=True)
class Detector:
    name: str
    title: str
    scheme: str | None  # its own, which any coarser one can be read from; None if it learns any
    choose_inputs: Callable[[Recording, Labels | None, Scheme], tuple[Input, ...]]
    fit: Callable[[Lesson], Fitted]
    calibrate: Callable[[Floats], Parameters] | None = None  # from inputs alone, if it needs no labels
    reads_angles: bool = False  # from the video, rather than a log
    live: bool = True

    @property
    def needs_training(self) -> bool:
        return self.calibrate is None

    def check_live(self) -> None:
        if not self.live:
            raise InputError(
                f"{self.name} needs each stride's end before it can tell a phase, so it cannot run live or with "
                "⟦causal⟧. Use another detector, such as sequence."
            )

    def phase_map(self, scheme: Scheme) -> Ints | None:
        """For each of its own phases, the scheme's phase that holds it. None if it cannot give that scheme."""
        own = [phase.event for phase in (load_scheme(self.scheme) if self.scheme else scheme).phases]
        wanted = [phase.event for phase in scheme.phases]
        if [event for event in own if event in wanted] != wanted:
            return None
        return np.asarray(np.cumsum([event in wanted for event in own]) - 1)
