"""A small perceptron over windows of the signals. Running it needs only numpy."""

import warnings
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from markertrack.base.arrays import Floats, Ints
from markertrack.base.extras import require
from markertrack.detectors.inputs import Number
from markertrack.detectors.methods.sequence.windows import Signals, feature_count, features_of

Row = Annotated[tuple[Number, ...], Meta(min_length=1, max_length=4096)]
Matrix = Annotated[tuple[Row, ...], Meta(min_length=1, max_length=4096)]
Lag = Annotated[float, Meta(ge=-5, le=5)]
_CHUNK = 4096


def stored(matrix: Floats) -> Matrix:
    return tuple(tuple(float(f"{value:.6g}") for value in row) for row in matrix.tolist())


def has_shape(matrix: Matrix, rows: int, columns: int) -> bool:
    return len(matrix) == rows and all(len(row) == columns for row in matrix)


class Network(Struct, frozen=True, forbid_unknown_fields=True):
    edges_s: Annotated[tuple[Lag, ...], Meta(min_length=2, max_length=64)]
    layers: Annotated[tuple[Matrix, ...], Meta(min_length=1, max_length=8)]  # the last row of each is its bias

    def fits(self, channel_count: int, output_count: int) -> bool:
        widths = [feature_count(len(self.edges_s), channel_count), *(len(layer[0]) for layer in self.layers)]
        shaped = all(has_shape(layer, widths[n] + 1, widths[n + 1]) for n, layer in enumerate(self.layers))
        return shaped and widths[-1] == output_count and bool((np.diff(self.edges_s) >= 1e-4).all())


class RunningNetwork:
    def __init__(self, network: Network) -> None:
        self.edges_s = np.array(network.edges_s)
        self._layers = [np.array(layer) for layer in network.layers]

    def __call__(self, signals: Signals, time_s: Floats) -> Floats:
        """(times, outputs)"""
        outputs = []
        for first in range(0, len(time_s), _CHUNK):
            values = features_of(signals.means(time_s[first : first + _CHUNK, None] + self.edges_s))
            for depth, layer in enumerate(self._layers):
                values = (values.clip(0, 1e30) if depth else values) @ layer[:-1] + layer[-1]
            outputs.append(values)
        return np.concatenate(outputs)


def fit_classifier(edges_s: Floats, features: Floats, classes: Ints, class_count: int, seed: int) -> Network:
    """Its outputs are log-odds. A class with no samples gets a very low one."""
    require("sklearn", "Training the detector `sequence`")
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    mean, spread = features.mean(axis=0), features.std(axis=0) + 0.02
    classifier = MLPClassifier(
        (64,), alpha=0.01, batch_size=128, learning_rate_init=0.002, max_iter=15, random_state=seed
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the number of epochs is fixed on purpose
        classifier.fit(((features - mean) / spread).astype(np.float32), classes)
    layers = [np.vstack(parts).astype(float) for parts in zip(classifier.coefs_, classifier.intercepts_, strict=True)]
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    last = np.zeros((len(layers[-1]), class_count))
    last[-1] = -100
    last[:, classifier.classes_] = layers[-1] if len(classifier.classes_) > 2 else layers[-1] * [0, 1]
    return Network(tuple(edges_s.tolist()), tuple(map(stored, (*layers[:-1], last))))
