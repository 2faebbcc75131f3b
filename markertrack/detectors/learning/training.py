"""From labelled trials to a model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from markertrack.base.arrays import Floats
from markertrack.base.progress import Progress, no_progress
from markertrack.detectors.catalogue import detector_named
from markertrack.detectors.inputs import Input, InputReader, find_columns, listed
from markertrack.detectors.interface import Detector, Lesson, Piece
from markertrack.detectors.learning.examples import Example, SchemeChoice, examples_of, scheme_for, with_aligned_logs
from markertrack.detectors.methods.state_machine.optimizers import OPTIMIZERS
from markertrack.detectors.model import Model, Training
from markertrack.detectors.recording import Recording
from markertrack.detectors.running import stretches
from markertrack.errors import InputError
from markertrack.gait.model import Scheme
from markertrack.trial import Document


def check_seed(seed: int) -> None:
    if not 0 <= seed < 2**32:
        raise InputError(f"The seed {seed} is out of range. Give a whole number from 0 to {2**32 - 1}.")


@dataclass(frozen=True)
class Recipe:
    detector: Detector
    scheme: Scheme
    optimizer: str
    seed: int
    channels: tuple[str, ...] = ()  # to choose from; none for all

    def __post_init__(self) -> None:
        if self.optimizer not in OPTIMIZERS:
            raise InputError(f"There is no optimizer called {self.optimizer!r}. Choose {' or '.join(OPTIMIZERS)}.")
        check_seed(self.seed)

    def offered(self, recording: Recording) -> Recording:
        if not self.channels:
            return recording
        kept = sorted({*find_columns([Input("chosen", self.channels)], recording.names, recording.origin)[0]})
        channels = tuple(recording.channels[column] for column in kept)
        return replace(recording, values=recording.values[:, kept], channels=channels)

    def examples(self, documents: Sequence[Document], log: int | None, reviewed_only: bool) -> list[Example]:
        def inputs_for(recording: Recording) -> tuple[Input, ...]:
            return self.detector.choose_inputs(self.offered(recording), None, self.scheme)

        angles = self.detector.reads_angles
        examples = examples_of(documents, self.scheme, inputs_for, angles=angles, log=log, reviewed_only=reviewed_only)
        # Any trial may come first in a fold, and so choose the channels.
        wanted = dict.fromkeys(name for e in examples for each in inputs_for(e.recording) for name in each.columns)
        for recording in (example.recording for example in examples):
            if lacking := [name for name in wanted if name.casefold() not in map(str.casefold, recording.names)]:
                raise InputError(
                    f"{recording.origin} lacks {listed(lacking)}, which another trial has. "
                    "Use trials from one device, or name the channels that they share with ⟦use⟧."
                )
        return examples


def train(
    documents: Sequence[Document],
    name: str,
    *,
    scheme: SchemeChoice = None,
    optimizer: str = "pso",
    seed: int = 0,
    channels: Sequence[str] = (),
    log: int | None = None,
    reviewed_only: bool = False,
    progress: Progress = no_progress,
    warn: Callable[[str], None] = lambda message: None,
) -> Model:
    """Fit the detector `name` to the whole strides of the trials.

    `channels` limits the columns that it may read. `log` counts each trial's logs from 0; by default the first that
    has what the detector needs is used. `warn` is told of each trial that is passed over.
    """
    detector = detector_named(name)
    if log is not None or not detector.reads_angles:
        documents = with_aligned_logs(documents, log, warn)
    recipe = Recipe(detector, scheme_for(detector, documents, scheme), optimizer, seed, tuple(channels))
    return fit(recipe, recipe.examples(documents, log, reviewed_only), progress)


def fit(recipe: Recipe, examples: Sequence[Example], progress: Progress) -> Model:
    """It sees the examples' rows and labels, and nothing else of their trials."""
    detector, first = recipe.detector, examples[0].recording
    progress("Training", 0)
    inputs = detector.choose_inputs(recipe.offered(first), examples[0].labels, recipe.scheme)
    pieces = [piece for example in examples for piece in _pieces(example, inputs, first)]
    if not pieces:
        raise InputError(f"{first.origin} has no numbers in the labelled strides. Check the log and its clock.")
    phase_map = detector.phase_map(recipe.scheme)
    assert phase_map is not None
    lesson = Lesson(pieces, recipe.scheme, phase_map, recipe.optimizer, recipe.seed, progress)
    values, phase = lesson.labelled()
    if len(np.unique(phase)) < 2:
        raise InputError(f"{first.origin} has samples of only one phase. Check its events, and the log's rate.")
    fitted = detector.fit(lesson)
    schemes = (example.document.settings.scheme for example in examples)
    training = Training(
        strides=sum(len(example.strides) for example in examples),
        reviewed_strides=sum(example.reviewed_strides for example in examples),
        samples=len(phase),
        seed=recipe.seed,
        optimizer=recipe.optimizer if detector.name == "state-machine" else None,
        convergence=fitted.convergence,
        data_digests=tuple(example.digest for example in examples),
        stands_in_for=tuple(sorted({scheme.name for scheme in schemes if detector.phase_map(scheme) is None})),
    )
    return Model(recipe.scheme, with_ranges(inputs, values), fitted.parameters, first.side, training)


def with_ranges(inputs: Sequence[Input], values: Floats) -> tuple[Input, ...]:
    ranges = np.percentile(values, [1, 99], axis=0).T.tolist()
    return tuple(structs.replace(each, usual_range=tuple(ends)) for each, ends in zip(inputs, ranges, strict=True))


def _pieces(example: Example, inputs: Sequence[Input], first: Recording) -> list[Piece]:
    recording = example.recording.seen_as(first.side)
    time_s = recording.time_s
    values = InputReader(inputs, recording.names, recording.origin)(time_s, recording.values)
    phase = example.labels.phase_at(time_s)
    labelled = (rows for rows in stretches(time_s, values) if (phase[rows] >= 0).any())
    return [Piece(time_s[rows], values[rows], phase[rows], example.labels) for rows in labelled]
