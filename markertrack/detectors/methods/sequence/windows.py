"""Features of the signals round a moment. They are defined in seconds, so they bear any rate and lost packets."""

from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats

# The edges of the windows, which widen away from the moment.
_REACH_S = np.array([0.02, 0.04, 0.065, 0.1, 0.15, 0.22, 0.32, 0.46, 0.65])
PAST_S = np.concatenate([-_REACH_S[::-1], [-0.002, 0]])
AROUND_S = np.concatenate([-_REACH_S[::-1], [0], _REACH_S])


class Signals:
    """Samples joined by straight lines, and held level beyond their ends."""

    def __init__(self, time_s: Floats, values: Floats) -> None:
        distinct = np.append(np.diff(time_s) > 0, True)
        self._time_s, self._values = time_s[distinct], values[distinct]
        steps_s = np.diff(self._time_s)[:, None]
        none = np.zeros((1, values.shape[1]))
        self._slopes = np.vstack([np.diff(self._values, axis=0) / steps_s, none])
        self._areas = np.vstack([none, np.cumsum(steps_s * (self._values[1:] + self._values[:-1]) / 2, axis=0)])

    def means(self, edges_s: Floats) -> Floats:
        """(moments, windows, channels), from (moments, windows + 1) times."""
        row = np.maximum(np.searchsorted(self._time_s, edges_s, side="right") - 1, 0)
        since_s = (edges_s - self._time_s[row])[..., None]
        areas = self._areas[row] + since_s * (self._values[row] + np.maximum(since_s, 0) * self._slopes[row] / 2)
        return np.asarray(np.diff(areas, axis=1) / np.diff(edges_s, axis=1)[..., None])


class Variation(NamedTuple):
    """Standard deviations, as shares."""

    pace: float
    level: float


def varied_means(
    signals: Signals, time_s: Floats, edges_s: Floats, variation: Variation, random: np.random.Generator
) -> Floats:
    """For training: as if each moment came from a walk of another pace, on sensors of another gain and zero."""
    means = signals.means(time_s[:, None] + np.exp(random.normal(0, variation.pace, (len(time_s), 1))) * edges_s)
    gain, shift = random.normal(0, variation.level, (2, len(time_s), 1, means.shape[2]))
    return np.asarray(means * (1 + gain) + shift)


def features_of(means: Floats) -> Floats:
    """Each window's level, and its change from the one before."""
    return np.concatenate([means, np.diff(means, axis=1)], axis=1).reshape(len(means), -1)


def feature_reach_s(edges_s: Floats, channel_count: int) -> Floats:
    """How far from the moment each feature looks."""
    windows_s = np.maximum(np.abs(edges_s[:-1]), np.abs(edges_s[1:]))
    return np.repeat(np.append(windows_s, np.maximum(windows_s[:-1], windows_s[1:])), channel_count)


def feature_count(edge_count: int, channel_count: int) -> int:
    return (2 * edge_count - 3) * channel_count
