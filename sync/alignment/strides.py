"""A recording reduced to a few landmarks in each stride."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..model import Floats

Ints = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Strides:
    times_s: Floats  # (strides, landmarks), in order both ways; NaN for one that could not be measured
    sizes: Floats  # (strides, any number): other measures of each stride, such as the height of a peak
    middle_s: Floats  # (strides,), rising and never NaN

    def __len__(self) -> int:
        return len(self.middle_s)

    @cached_property
    def period_s(self) -> float:
        return float(np.median(np.diff(self.middle_s)))

    @cached_property
    def follows_on(self) -> NDArray[np.bool_]:
        """Whether each stride comes straight after the one before it."""
        return np.append(False, np.diff(self.middle_s) < 1.6 * self.period_s)

    @cached_property
    def durations_s(self) -> Floats:
        """The time to each landmark from the same one a stride earlier."""
        return np.where(self.follows_on[:, None], np.diff(self.times_s, axis=0, prepend=np.nan), np.nan)

    @cached_property
    def variability_s(self) -> float:
        """The standard deviation of a stride's duration, less any slow change of pace."""
        return self.variability_among_s(np.arange(len(self)))

    def variability_among_s(self, rows: Ints) -> float:
        return spread(np.diff(self.durations_s[rows], axis=0)) / float(np.sqrt(2))

    def nearest(self, times_s: Floats) -> Ints:
        return np.searchsorted((self.middle_s[1:] + self.middle_s[:-1]) / 2, times_s)


def strides_from(times_s: Floats, sizes: Floats | None = None) -> Strides:
    """Strides from rows of landmark times. Rows with none are left out."""
    sizes = np.empty((len(times_s), 0)) if sizes is None else sizes
    known = np.isfinite(times_s)
    whole = times_s[known.all(axis=1)]
    if not len(whole):
        return Strides(times_s[:0], sizes[:0], np.empty(0))
    places_s = np.median(whole - whole.mean(axis=1, keepdims=True), axis=0)
    rows = np.flatnonzero(known.any(axis=1))
    middle_s = np.nanmean(times_s[rows] - places_s, axis=1)
    middle_s, order = np.unique(middle_s, return_index=True)
    return Strides(times_s[rows[order]], sizes[rows[order]], middle_s)


def middle(values: Floats) -> float:
    """The median of the finite values, or 0. Several times quicker than numpy's on short arrays."""
    known = np.sort(values[np.isfinite(values)])
    return float(known[len(known) // 2] + known[(len(known) - 1) // 2]) / 2 if len(known) else 0.0


def spread(deviations: Floats) -> float:
    """A standard deviation about zero that outliers cannot inflate."""
    sizes = np.abs(deviations[np.isfinite(deviations)])
    return float(np.sqrt(np.mean(np.minimum(sizes, 4.5 * middle(sizes)) ** 2))) if len(sizes) else 0.0
