"""The confidence interval of a change in a mean over strides."""

import numpy as np

from markertrack.base.arrays import Floats

CONFIDENCE = 0.95
FEWEST_STRIDES = 3
_MOST_CORRELATION = 0.9


def change_interval(before: Floats, after: Floats, among: int = 1) -> tuple[float, float] | None:
    """Welch's interval for `after` less `before`, each in time order, widened to hold for `among` changes at once.

    A walk drifts, so successive strides are alike, and n of them tell only as much as fewer independent ones. The
    likeness fades slowly, over hundreds of strides, so it is taken to be that of fractional Gaussian noise.
    """
    from scipy.special import stdtrit

    if min(len(before), len(after)) < FEWEST_STRIDES:
        return None
    correlation = _successive_correlation(before, after)
    counts = np.array([len(before), len(after)])
    hurst = (1 + np.log2(1 + correlation)) / 2
    worth = (counts ** (2 - 2 * hurst)).clip(2)
    variances = np.array([before.var(), after.var()]) / (worth - 1)
    change = float(after.mean() - before.mean())
    if not variances.sum():
        return change, change
    # A variance is estimated better than a mean from strides that are alike.
    freedoms = ((counts - 1) * (1 - correlation**2) / (1 + correlation**2)).clip(np.minimum(counts - 1, 3))
    freedom = variances.sum() ** 2 / (variances**2 / freedoms).sum()
    reach = float(stdtrit(freedom, 1 - (1 - CONFIDENCE) / (2 * among)) * np.sqrt(variances.sum()))
    return change - reach, change + reach


def _successive_correlation(*series: Floats) -> float:
    """From one stride to the next, pooled. A short series understates it by about (1 + 3r) / n (Kendall)."""
    centred = [values - values.mean() for values in series]
    power = sum(float(values @ values) for values in centred)
    found = sum(float(values[1:] @ values[:-1]) for values in centred) / power if power else 0.0
    count = sum(map(len, series)) / len(series)
    return float(np.clip(found + (1 + 3 * found) / count, 0, _MOST_CORRELATION))
