"""Training `sequence`."""

from collections.abc import Sequence

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.detectors.interface import Fitted, Lesson, Piece
from markertrack.detectors.methods.sequence.network import Network, fit_classifier, stored
from markertrack.detectors.methods.sequence.parameters import PARTS, Networks
from markertrack.detectors.methods.sequence.timing import fit_timer
from markertrack.detectors.methods.sequence.windows import (
    AROUND_S,
    PAST_S,
    Signals,
    Variation,
    features_of,
    varied_means,
)

_MOST_CHANNELS = 12
_MOMENTS = 10_000
_VARIATION = Variation(pace=0.2, level=0.1)


def fit(lesson: Lesson) -> Fitted:
    values = lesson.labelled()[0]
    mean, mixing = values.mean(axis=0), _mixing(values)
    pieces = [piece._replace(values=(piece.values - mean) @ mixing) for piece in lesson.pieces]
    random = np.random.default_rng(lesson.seed)
    networks: list[Network] = []
    for edges_s in (PAST_S, AROUND_S):
        lesson.progress("Training the networks", len(networks) / 2)
        features, classes = _samples(pieces, edges_s, random)
        networks.append(fit_classifier(edges_s, features, classes, len(lesson.scheme.phases) * PARTS, lesson.seed))
    timers = tuple(fit_timer(pieces, phase, random) for phase in range(len(lesson.scheme.phases)))
    return Fitted(Networks(tuple(mean.tolist()), stored(mixing), networks[0], networks[1], timers))


def _mixing(values: Floats) -> Floats:
    """Each input to unit spread; of many inputs, the principal components."""
    spread = values.std(axis=0)
    scale = np.diag(np.divide(1, spread, out=np.zeros_like(spread), where=spread > 1e-25))
    if len(scale) <= _MOST_CHANNELS:
        return scale
    variances, axes = np.linalg.eigh(np.cov(values @ scale, rowvar=False))
    return np.asarray(scale @ axes[:, -_MOST_CHANNELS:] / np.sqrt(np.maximum(variances[-_MOST_CHANNELS:], 1)))


def _samples(pieces: Sequence[Piece], edges_s: Floats, random: np.random.Generator) -> tuple[Floats, Ints]:
    total = sum((piece.phase >= 0).sum() for piece in pieces)
    features, classes = [], []
    for piece in pieces:
        labelled_s = piece.time_s[piece.phase >= 0]
        time_s = random.choice(labelled_s, 1 + _MOMENTS * len(labelled_s) // total)
        labels = piece.labels
        interval = labels.interval_at(time_s)
        along = (time_s - labels.start_s[interval]) / (labels.end_s - labels.start_s)[interval]
        means = varied_means(Signals(piece.time_s, piece.values), time_s, edges_s, _VARIATION, random)
        features.append(features_of(means))
        classes.append(labels.phase[interval] * PARTS + (along * PARTS).astype(int).clip(0, PARTS - 1))
    return np.concatenate(features), np.concatenate(classes)
