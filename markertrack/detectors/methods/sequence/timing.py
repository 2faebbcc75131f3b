"""Placing each change of phase finer than a sample.

A classifier learns only on which side of an event a sample lies. A timer is a linear regression of how long after
the event a moment is, so it learns from every moment near it.
"""

from collections.abc import Sequence

import numpy as np

from markertrack.base.arrays import Floats, Ints
from markertrack.detectors.interface import Piece
from markertrack.detectors.methods.sequence.network import Network, RunningNetwork, stored
from markertrack.detectors.methods.sequence.windows import (
    AROUND_S,
    Signals,
    Variation,
    feature_reach_s,
    features_of,
    varied_means,
)

_FEWEST_EVENTS = 4
_MOMENTS = 2000
_SPAN_S = 0.035  # either side of an event: what a timer learns from
_FURTHEST_MOVE_S = 0.05
_HORIZONS_S = (0.25, 0.35, 0.7)  # a short one cannot overfit and a long one sees the pace; their mean beats each
_READINGS_S = np.linspace(-0.02, 0.02, 5)
_RIDGE = 0.001
_VARIATION = Variation(pace=0.03, level=0.03)


def fit_timer(pieces: Sequence[Piece], phase: int, random: np.random.Generator) -> Network | None:
    """For the start of one phase. None if there are too few to learn from."""
    events_s = []
    for piece in pieces:
        starts_s = piece.labels.start_s[piece.labels.phase == phase]
        events_s.append(starts_s[(starts_s - _SPAN_S > piece.time_s[0]) & (starts_s + _SPAN_S < piece.time_s[-1])])
    if (count := sum(map(len, events_s))) < _FEWEST_EVENTS:
        return None
    means, after = [], []
    for piece, starts_s in zip(pieces, events_s, strict=True):
        time_s = np.repeat(starts_s, 1 + _MOMENTS // count)
        after.append(random.uniform(-_SPAN_S, _SPAN_S, len(time_s)))
        means.append(
            varied_means(Signals(piece.time_s, piece.values), time_s + after[-1], AROUND_S, _VARIATION, random)
        )
    features, after_s = features_of(np.concatenate(means)), np.concatenate(after)
    mean = features.mean(axis=0)
    scatter, along = (features - mean).T @ (features - mean), (features - mean).T @ after_s
    reach_s, weights = feature_reach_s(AROUND_S, pieces[0].values.shape[1]), np.zeros(len(mean))
    for horizon_s in _HORIZONS_S:
        own = np.flatnonzero(reach_s <= horizon_s)
        part = scatter[np.ix_(own, own)]
        penalty = (_RIDGE * np.trace(part) + 1e-9) * np.eye(len(own))
        weights[own] += np.linalg.solve(part + penalty, along[own]) / len(_HORIZONS_S)
    return Network(tuple(AROUND_S.tolist()), (stored(np.append(weights, after_s.mean() - mean @ weights)[:, None]),))


def refined_starts(timers: Sequence[Network | None], signals: Signals, starts_s: Floats, phases: Ints) -> Floats:
    """Each start moved to where its timer reads zero, but never past the middle of a phase beside it."""
    reach_s = np.minimum(np.diff(starts_s, prepend=-np.inf, append=np.inf) / 2, _FURTHEST_MOVE_S)
    earliest_s, latest_s, result_s = starts_s - reach_s[:-1], starts_s + reach_s[1:], starts_s.copy()
    for phase in np.unique(phases):
        if (timer := timers[phase]) is not None:
            read, own = RunningNetwork(timer), phases == phase
            for _ in range(4):
                late_s = read(signals, (result_s[own, None] + _READINGS_S).ravel()).reshape(own.sum(), -1).mean(axis=1)
                result_s[own] = np.clip(result_s[own] - late_s, earliest_s[own], latest_s[own])
    return result_s
