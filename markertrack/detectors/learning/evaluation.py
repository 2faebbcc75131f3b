"""Judging a detector on strides that it has not seen."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from markertrack.base.progress import Progress, no_progress
from markertrack.detectors.catalogue import DETECTORS, detector_named
from markertrack.detectors.detection import check_scheme, input_warnings
from markertrack.detectors.inputs import find_columns
from markertrack.detectors.learning.examples import (
    Example,
    SchemeChoice,
    examples_of,
    scheme_for,
    trial_numbers,
    with_aligned_logs,
)
from markertrack.detectors.learning.folds import Fold, folds_of
from markertrack.detectors.learning.scores import Tally, percent
from markertrack.detectors.learning.training import Recipe, fit
from markertrack.detectors.methods import fuzzy_angles
from markertrack.detectors.model import Model
from markertrack.detectors.recording import origins_of
from markertrack.detectors.running import inputs_of, run_model
from markertrack.errors import InputError
from markertrack.gait.model import Scheme
from markertrack.trial import Document

_STEADY_FROM_STRIDES = 10


def evaluate(
    documents: Sequence[Document],
    name: str | Model,
    *,
    scheme: SchemeChoice = None,
    split: str = "strides",
    optimizer: str = "pso",
    seed: int = 0,
    channels: Sequence[str] = (),
    log: int | None = None,
    reviewed_only: bool = False,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Cross-validate the detector `name`, or score a model as it is. The result holds only JSON values.

    `split` is `strides` (five contiguous folds of each trial), or the `subject`, `speed` or `trial` to leave out in
    turn. The other options are those of `train`.
    """
    detector = DETECTORS[name.detector] if isinstance(name, Model) else detector_named(name)
    warnings: list[str] = []
    if log is not None or not detector.reads_angles:
        documents = with_aligned_logs(documents, log, warnings.append)
    if isinstance(name, Model):
        if channels or split != "strides":
            raise InputError(
                "A model is scored as it is. Leave out ⟦use⟧ and ⟦split⟧, or name a detector in its place."
            )
        return _score_model(name, documents, scheme, log, reviewed_only, warnings)
    recipe = Recipe(detector, scheme_for(detector, documents, scheme), optimizer, seed, tuple(channels))
    examples = recipe.examples(documents, log, reviewed_only)
    folds = folds_of(examples, split)
    models = []
    for number, fold in enumerate(folds):

        def report(stage: str, share_done: float, number: int = number) -> None:
            progress(f"Fold {number + 1} of {len(folds)}", (number + share_done) / len(folds))

        models.append(fit(recipe, fold.training(examples), report))
    return _report(examples, folds, models, split, warnings)


def _score_model(
    model: Model,
    documents: Sequence[Document],
    scheme: SchemeChoice,
    log: int | None,
    reviewed_only: bool,
    warnings: list[str],
) -> dict[str, Any]:
    for document, origin in zip(documents, origins_of(list(documents)), strict=True):
        check_scheme(model, document, scheme, origin)
    examples = examples_of(
        documents,
        model.scheme,
        lambda recording: find_columns(model.inputs, recording.names, recording.origin),
        angles=DETECTORS[model.detector].reads_angles,
        log=log,
        reviewed_only=reviewed_only,
    )
    result = _report(examples, [Fold("all", [example.strides for example in examples])], [model], "none", warnings)
    seen = dict.fromkeys(e.recording.origin for e in examples if e.digest in model.training.data_digests)
    result["warnings"] += [f"{origin} was in the model's training data, so this score flatters it." for origin in seen]
    return result


def _report(
    examples: Sequence[Example], folds: list[Fold], models: list[Model], split: str, warnings: list[str]
) -> dict[str, Any]:
    first = models[0]
    modes = ("offline", "causal") if first.detector == "sequence" else ("offline",)
    tallies = {mode: Tally(first.scheme) for mode in (*modes, "position")}
    rows = []
    for fold, model in zip(folds, models, strict=True):
        before = tallies["offline"].confusion.copy()
        for example in fold.test(examples):
            time_s, inputs = example.recording.time_s, inputs_of(model, example.recording)
            warnings += input_warnings(model, inputs, example.recording.origin)
            for mode in modes:
                detected = run_model(model, time_s, inputs, causal=mode == "causal").phase
                tallies[mode].add(time_s, detected, example.labels)
            if model.detector == "fuzzy-angles":
                guessed = model.phase_map()[fuzzy_angles.position_only(inputs[:, 2])]
                tallies["position"].add(time_s, guessed, example.labels)
        confusion = tallies["offline"].confusion - before
        rows.append(
            {
                "name": fold.name,
                "strides": sum(map(len, fold.held_out)),
                "samples": int(confusion.sum()),
                "accuracy_pct": percent(np.trace(confusion), confusion.sum()),
                "convergence": [float(f"{score:.6g}") for score in model.training.convergence],
            }
        )
    about = {"detector": first.detector, "channels": list(first.columns), "split": split}
    training = {"optimizer": first.training.optimizer, "seed": first.training.seed}
    result = report_of(about | training, first.scheme, examples, tallies["offline"], rows, warnings)
    if "causal" in modes:
        result["causal"] = tallies["causal"].figures()
    if first.detector == "fuzzy-angles":
        result["position_only_pct"] = tallies["position"].accuracy_pct
    return result


def report_of(
    about: Mapping[str, Any],
    scheme: Scheme,
    examples: Sequence[Example],
    tally: Tally,
    folds: Sequence[Mapping[str, Any]],
    warnings: list[str],
) -> dict[str, Any]:
    """What every evaluation tells, whatever gave the phases."""
    samples, phases = tally.confusion.sum(axis=1), [phase.name for phase in scheme.phases]
    strides, reviewed = sum(len(e.strides) for e in examples), sum(e.reviewed_strides for e in examples)
    if strides < _STEADY_FROM_STRIDES:
        warnings = [*warnings, f"With only {strides} strides these figures are rough. Record a longer walk."]
    return {
        "detector": about["detector"],
        "scheme": scheme.name,
        "phases": phases,
        **about,
        "trials": max(trial_numbers(examples)),
        "strides": strides,
        "reviewed_strides": reviewed,
        "reviewed_pct": percent(reviewed, strides),
        "samples": int(samples.sum()),
        **tally.figures(),
        "commonest_phase": phases[samples.argmax()],
        "commonest_phase_pct": percent(samples.max(), samples.sum()),
        "folds": folds,
        "warnings": list(dict.fromkeys(warnings)),
    }
