"""The networks that Aşcıoğlu compares for predicting angles, and a straight line to judge them by.

Each takes successive rows of inputs and targets, scaled to [-1, 1], and returns a function of successive rows.
"""

import warnings
from collections.abc import Callable, Mapping

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.extras import require

Predict = Callable[[Floats], Floats]
Fit = Callable[[Floats, Floats, int], Predict]

_HIDDEN = 10
_RIDGE = 1e-4  # for each row


def _with_ones(values: Floats) -> Floats:
    return np.concatenate([values, np.ones((*values.shape[:-1], 1))], axis=-1)


def linear(inputs: Floats, targets: Floats, seed: int) -> Predict:
    weights = np.linalg.lstsq(_with_ones(inputs), targets)[0]
    return lambda rows: _with_ones(rows) @ weights


def momentum(inputs: Floats, targets: Floats, seed: int) -> Predict:
    require("sklearn", "The perceptron")
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    network = MLPRegressor(
        hidden_layer_sizes=(_HIDDEN,),
        activation="tanh",
        solver="sgd",
        learning_rate_init=0.05,
        momentum=0.9,
        nesterovs_momentum=False,
        batch_size=min(100, len(inputs)),
        max_iter=max(60_000 * 10 // len(inputs), 1),
        n_iter_no_change=50,
        tol=1e-7,
        random_state=seed,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the amount of training is fixed on purpose
        network.fit(inputs, targets[:, 0] if targets.shape[1] == 1 else targets)
    return lambda rows: np.reshape(network.predict(rows), (len(rows), -1))


def levenberg_marquardt(inputs: Floats, targets: Floats, seed: int) -> Predict:
    """On the normal equations, which for thousands of rows is many times quicker than scipy's MINPACK."""
    rows, outputs, split = _with_ones(inputs), targets.shape[1], (inputs.shape[1] + 1) * _HIDDEN
    weights = np.random.default_rng(seed).normal(0, 0.5, split + (_HIDDEN + 1) * outputs)
    decay = _RIDGE * len(rows)

    def forward(weights: Floats, rows: Floats) -> tuple[Floats, Floats]:
        hidden = _with_ones(np.tanh(rows @ weights[:split].reshape(-1, _HIDDEN)))
        return hidden, hidden @ weights[split:].reshape(-1, outputs)

    def loss(weights: Floats) -> float:
        return float(((forward(weights, rows)[1] - targets) ** 2).sum() + decay * weights @ weights)

    damping = 1.0
    for _ in range(60):
        hidden, predicted = forward(weights, rows)
        slopes = (1 - hidden[:, None, :-1] ** 2) * weights[split:].reshape(-1, outputs)[:-1].T
        parts = (np.einsum("ri,roh->roih", rows, slopes), np.einsum("rh,oq->rohq", hidden, np.eye(outputs)))
        jacobian = np.hstack([part.reshape(targets.size, -1) for part in parts])
        curvature, gradient = jacobian.T @ jacobian, jacobian.T @ (predicted - targets).ravel() + decay * weights
        before = loss(weights)
        while damping < 1e9:
            trial = weights - np.linalg.solve(curvature + (damping + decay) * np.eye(len(weights)), gradient)
            if loss(trial) < before:
                weights, damping = trial, damping / 10
                break
            damping *= 10
    return lambda new_rows: forward(weights, _with_ones(new_rows))[1]


def radial_basis(inputs: Floats, targets: Floats, seed: int) -> Predict:
    """Gaussians on centres from k-means, and a linear output layer."""
    from scipy.cluster.vq import kmeans
    from scipy.spatial.distance import cdist

    centres = np.asarray(kmeans(inputs, min(40, len(inputs) // 4), iter=1, seed=seed)[0], dtype=float)
    spread = max(float(np.median(cdist(inputs, centres))), 1e-6) / 2

    def hidden(rows: Floats) -> Floats:
        return _with_ones(np.exp(-cdist(rows, centres, "sqeuclidean") / (2 * spread**2)))

    basis = hidden(inputs)
    weights = np.linalg.solve(basis.T @ basis + _RIDGE * len(inputs) * np.eye(basis.shape[1]), basis.T @ targets)
    return lambda rows: hidden(rows) @ weights


def elman(inputs: Floats, targets: Floats, seed: int) -> Predict:
    """The hidden layer also sees its own last values. Trained through time, on overlapping stretches, by L-BFGS."""
    from scipy.optimize import minimize

    length = min(len(inputs), 60)
    settling = length // 3  # each stretch starts with an empty context
    starts = np.unique(np.append(np.arange(0, len(inputs) - length, length - settling), len(inputs) - length))
    steps = starts + np.arange(length)[:, None]
    rows, wanted = _with_ones(inputs)[steps], targets[steps]  # (steps, stretches, columns)
    splits = np.cumsum([rows.shape[-1] * _HIDDEN, _HIDDEN**2])

    def unpacked(weights: Floats) -> tuple[Floats, Floats, Floats]:
        entry, context, output = np.split(weights, splits)
        return entry.reshape(-1, _HIDDEN), context.reshape(_HIDDEN, -1), output.reshape(_HIDDEN + 1, -1)

    def states(weights: Floats, rows: Floats) -> Floats:
        entry, context, _ = unpacked(weights)
        hidden, last = rows @ entry, np.zeros(_HIDDEN)
        for step in range(len(hidden)):
            last = hidden[step] = np.tanh(hidden[step] + last @ context)
        return hidden

    def loss(weights: Floats) -> tuple[float, Floats]:
        _, context, output = unpacked(weights)
        hidden = states(weights, rows)
        error = _with_ones(hidden) @ output - wanted
        error[:settling] = 0
        blame, later = error @ output[:-1].T, np.zeros(_HIDDEN)
        for step in reversed(range(length)):
            later = blame[step] = (blame[step] + later @ context.T) * (1 - hidden[step] ** 2)
        pairs = ((rows, blame), (hidden[:-1], blame[1:]), (_with_ones(hidden), error))
        parts = [np.tensordot(a, b, ((0, 1), (0, 1))) / steps.size for a, b in pairs]
        # A context that amplifies itself never forgets, and on new rows can latch into a state that training never saw.
        left, gains, right = np.linalg.svd(context)
        excess = np.maximum(gains - 1, 0)
        parts[1] += (left * excess) @ right
        value = (error**2).sum() / steps.size + excess @ excess + _RIDGE * weights @ weights
        return float(value) / 2, np.concatenate([part.ravel() for part in parts]) + _RIDGE * weights

    first = np.random.default_rng(seed).normal(0, 0.2, splits[-1] + (_HIDDEN + 1) * targets.shape[1])
    best = minimize(loss, first, jac=True, method="L-BFGS-B", options={"maxiter": 400, "ftol": 1e-12}).x
    return lambda new_rows: _with_ones(states(best, _with_ones(new_rows))) @ unpacked(best)[2]


NETWORKS: Mapping[str, Fit] = {
    "linear": linear,
    "momentum": momentum,
    "levenberg-marquardt": levenberg_marquardt,
    "rbf": radial_basis,
    "elman": elman,
}
