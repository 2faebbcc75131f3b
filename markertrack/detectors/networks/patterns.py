"""Classifying the walking pattern (level, stairs up, ...) by LVQ and by a perceptron. After Aşcıoğlu."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.base.extras import require
from markertrack.base.progress import Progress, no_progress
from markertrack.base.siblings import sync
from markertrack.detectors.inputs import listed
from markertrack.detectors.learning.folds import FOLDS
from markertrack.detectors.learning.scores import percent
from markertrack.detectors.learning.training import check_seed
from markertrack.detectors.methods.prototypes import RangeScale, fit_lvq, nearest
from markertrack.detectors.networks.pattern_features import (
    WINDOW_S,
    Signals,
    features_of,
    moving,
    signals_of,
    window_starts,
)
from markertrack.detectors.recording import angle_recording, log_recording, origins_of, synced_recording
from markertrack.errors import InputError
from markertrack.trial import Document

Classify = Callable[[Floats], Ints]
_FEWEST_WINDOWS = 20  # of each pattern: about 6.5 s
_PROTOTYPES_A_CLASS = 4


class _Stretch(NamedTuple):
    pattern: str
    origin: str
    recording: int
    starts_s: Floats
    signals: Signals


def _lvq(points: Floats, classes: Ints, seed: int) -> Classify:
    owners = np.repeat(np.unique(classes), _PROTOTYPES_A_CLASS)
    prototypes = fit_lvq(points, classes, owners, 25, np.random.default_rng(seed))[0]
    return lambda rows: owners[nearest(prototypes, rows)]


def _perceptron(points: Floats, classes: Ints, seed: int) -> Classify:
    require("sklearn", "The perceptron")
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        network = MLPClassifier((10,), "tanh", solver="lbfgs", alpha=0.3, random_state=seed).fit(points, classes)
    return lambda rows: np.asarray(network.predict(rows))


CLASSIFIERS: Mapping[str, Callable[[Floats, Ints, int], Classify]] = {"lvq": _lvq, "perceptron": _perceptron}


def classify_patterns(
    documents: Sequence[Document] = (),
    logs: Sequence[tuple[str, sync.SensorLog]] = (),
    *,
    networks: Sequence[str] = (),
    unlabelled: sync.SensorLog | Document | None = None,
    seed: int = 0,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Cross-validate on the trials' named spans and on `logs`, each a pair of pattern and log. Returns JSON values.

    With `unlabelled`, its `predictions` hold the pattern of each window of that recording.
    """
    check_seed(seed)
    networks = networks or tuple(CLASSIFIERS)
    if unknown := [name for name in networks if name not in CLASSIFIERS]:
        raise InputError(f"There is no classifier called {unknown[0]!r}. Choose {' or '.join(CLASSIFIERS)}.")
    stretches = list(_stretches(documents, logs))
    patterns = list(dict.fromkeys(stretch.pattern for stretch in stretches))
    if len(patterns) < 2:
        raise InputError(
            f"At least two patterns are needed, and the inputs name {listed(patterns)}. "
            "Name spans of a trial in the window, or give logs as PATTERN=LOG."
        )
    names = _shared_signals(stretches)
    features = np.vstack([features_of(stretch.signals, names) for stretch in stretches])
    columns = np.vstack(
        [np.column_stack(np.broadcast_arrays(s.starts_s, patterns.index(s.pattern), s.recording)) for s in stretches]
    )
    known = np.isfinite(features).all(axis=1)
    features, starts_s, (classes, recordings) = features[known], columns[known, 0], columns[known, 1:].T.astype(int)
    counts = np.bincount(classes, minlength=len(patterns))
    if counts.min() < _FEWEST_WINDOWS:
        raise InputError(
            f"There is too little walking of the pattern {patterns[counts.argmin()]!r}. Give at least 8 s."
        )

    def trained(network: str, rows: Any) -> Classify:
        scale = RangeScale.of(features[rows])
        classify = CLASSIFIERS[network](scale.apply(features[rows]), classes[rows], seed)
        return lambda new_rows: classify(scale.apply(new_rows))

    results = {}
    for number, network in enumerate(networks):
        progress(f"Training {network}", number / len(networks))
        confusion = np.zeros((len(patterns),) * 2, dtype=np.int64)
        for training, test in window_folds(classes, recordings, starts_s):
            np.add.at(confusion, (classes[test], trained(network, training)(features[test])), 1)
        results[network] = {
            "accuracy_pct": percent(np.trace(confusion), confusion.sum()),
            "per_pattern": {name: percent(confusion[n, n], counts[n]) for n, name in enumerate(patterns)},
            "confusion": confusion.tolist(),
        }
    lone = [name for n, name in enumerate(patterns) if len(set(recordings[classes == n])) == 1]
    caution = (
        f"Only one recording shows {listed(lone)}, so training and test share a walker, a day and a sensor's fit. "
        "Expect less on a new recording."
    )
    report = {
        "patterns": patterns,
        "signals": names,
        "window_s": WINDOW_S,
        "windows": dict(zip(patterns, counts.tolist(), strict=True)),
        "commonest_pattern_pct": percent(counts.max(), counts.sum()),
        "seed": seed,
        "results": results,
        "warnings": [caution] if lone else [],
    }
    if unlabelled is not None:
        new = _stretch("", unlabelled, "The recording to classify", -1, -np.inf, np.inf)
        _shared_signals([new], names)
        rows = features_of(new.signals, names)
        known = np.isfinite(rows).all(axis=1)
        if not known.any():
            raise InputError(f"{new.origin} has gaps in every window. Check its channels.")
        report["predictions"] = {"start_s": new.starts_s[known].round(6).tolist()} | {
            network: [patterns[n] for n in trained(network, slice(None))(rows[known])] for network in networks
        }
    return report


def _stretches(documents: Sequence[Document], logs: Sequence[tuple[str, sync.SensorLog]]) -> Iterator[_Stretch]:
    for number, (document, origin) in enumerate(zip(documents, origins_of(list(documents)), strict=True)):
        spans = [span for span in document.spans if span.name and not span.excluded]
        if not spans:
            raise InputError(f"{origin} has no named span. Name its stretches of walking in the window.")
        for span in spans:
            yield _stretch(span.name, document, f"{origin}: the span {span.name!r}", number, span.start_s, span.end_s)
    for number, (pattern, log) in enumerate(logs, len(documents)):
        yield _stretch(pattern, log, f"The log of {pattern!r}", number, -np.inf, np.inf)


def _stretch(
    pattern: str, source: Document | sync.SensorLog, origin: str, number: int, start_s: float, end_s: float
) -> _Stretch:
    if isinstance(source, Document):
        recordings = [synced_recording(source, log, origin) for log in source.logs]
        recordings += [angle_recording(source, origin)] if source.tracks.markers or not recordings else []
        excluded = [span for span in source.spans if span.excluded]
    else:
        recordings, excluded = [log_recording(source, origin)], []
    starts_s = window_starts(recordings[0].time_s, start_s, end_s)
    for span in excluded:
        starts_s = starts_s[(starts_s + WINDOW_S <= span.start_s) | (starts_s >= span.end_s)]
    signals = {name: values for each in recordings for name, values in signals_of(each, starts_s).items()}
    if not len(starts_s) or not signals:
        raise InputError(f"{origin} has no {WINDOW_S:g} s of signals without a gap. Give a longer stretch.")
    kept = moving(signals)
    return _Stretch(pattern, origin, number, starts_s[kept], {name: values[kept] for name, values in signals.items()})


def _shared_signals(stretches: Sequence[_Stretch], needed: Sequence[str] = ()) -> list[str]:
    names = list(needed or stretches[0].signals)
    for stretch in stretches:
        shared = [name for name in names if name in stretch.signals]
        if not shared or len(shared) < len(needed):
            raise InputError(
                f"{stretch.origin} lacks the others' channels: {listed([n for n in names if n not in shared], 3)}."
                " Use recordings from one device."
            )
        names = shared
    return names


def window_folds(classes: Ints, recordings: Ints, starts_s: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Contiguous fifths of each pattern. No window that overlaps a test window is trained on."""
    parts = [np.array_split(np.flatnonzero(classes == each), FOLDS) for each in np.unique(classes)]
    for fold in range(FOLDS):
        test = np.concatenate([own[fold] for own in parts])
        apart = np.ones(len(classes), dtype=bool)
        for row in test:
            apart &= (recordings != recordings[row]) | (np.abs(starts_s - starts_s[row]) >= WINDOW_S)
        if len(np.unique(classes[apart])) < len(parts):
            raise InputError("The named spans overlap, or are too short to be split. Give each pattern its own 8 s.")
        yield np.flatnonzero(apart), test
