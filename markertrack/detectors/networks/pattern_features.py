"""What a stretch of walking looks like, in numbers that do not depend on how a sensor is mounted."""

from collections.abc import Iterator

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.detectors import channels
from markertrack.detectors.inputs import LONGEST_GAP_S
from markertrack.detectors.recording import Recording

WINDOW_S, HOP_S = 1.5, 0.25  # a window holds a stride
_POINTS = 150
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_STILL_SHARE = 0.25  # of the usual movement in a recording

Signals = dict[str, Floats]  # by name: (windows, points)


def window_starts(time_s: Floats, start_s: float, end_s: float) -> Floats:
    """Of the windows that lie inside both the span and the recording, with no gap."""
    starts_s = np.arange(max(start_s, time_s[0]), min(end_s, time_s[-1]) - WINDOW_S, HOP_S)
    gaps = np.flatnonzero(np.diff(time_s) > LONGEST_GAP_S)
    following = np.searchsorted(time_s[gaps + 1], starts_s, side="right")
    return np.asarray(starts_s[np.append(time_s[gaps], np.inf)[following] >= starts_s + WINDOW_S])


def signals_of(recording: Recording, starts_s: Floats) -> Signals:
    grid_s = starts_s[:, None] + np.linspace(0, WINDOW_S, _POINTS)

    def sampled(column: int) -> Floats:
        known = np.isfinite(recording.values[:, column])
        known_s = recording.time_s[known]
        after = np.searchsorted(known_s, grid_s).clip(1, len(known_s) - 1)
        values = np.interp(grid_s, known_s, recording.values[known, column], np.nan, np.nan)
        return np.where(known_s[after] - known_s[after - 1] <= LONGEST_GAP_S, values, np.nan)

    usable = channels.signal_columns(recording)
    signals: Signals = {}
    for role in ("acceleration", "gyroscope"):
        columns = [column for column in usable if recording.channels[column].role == role]
        for sensor in channels.sensors_with(recording, sorted(columns, key=lambda n: recording.channels[n].side or "")):
            usable = [column for column in usable if column not in sensor]
            name = ", ".join(sorted(recording.names[column] for column in sensor))
            axes = np.stack([sampled(column) for column in sensor], axis=-1)
            signals |= {f"{name} ({part})": values for part, values in _invariants(axes, role)}
    return signals | {recording.names[column]: sampled(column) for column in usable}


def _invariants(axes: Floats, role: str) -> Iterator[tuple[str, Floats]]:
    yield "size", np.linalg.norm(axes, axis=-1)
    if role == "acceleration" and axes.shape[-1] == 3:
        up = axes.mean(axis=1, keepdims=True)  # over a stride, the mean is gravity
        up /= np.linalg.norm(up, axis=-1, keepdims=True) + 1e-12
        yield "along gravity", (axes * up).sum(axis=-1)
        yield "across gravity", np.linalg.norm(np.cross(axes, up), axis=-1)


def features_of(signals: Signals, names: list[str]) -> Floats:
    """(windows, features): each signal's quantiles, spread and roughness."""
    parts = []
    for values in (signals[name] for name in names):
        parts += [*np.quantile(values, _QUANTILES, axis=1), values.std(axis=1), np.abs(np.diff(values)).mean(axis=1)]
    return np.column_stack(parts)


def moving(signals: Signals) -> Bools:
    """Which windows are not standing still, going by the liveliest of them."""
    spreads = np.nan_to_num([values.std(axis=1) for values in signals.values()])
    shares = spreads / np.maximum(np.quantile(spreads, 0.9, axis=1, keepdims=True), 1e-12)
    return np.asarray(np.median(shares, axis=0) >= _STILL_SHARE)
