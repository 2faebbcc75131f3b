"""Interpolation, zero-lag smoothing, and searches in many windows at once.

A point is the complex number x + iy. A place is a position among evenly spaced samples, and may lie between two.
"""

from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bools, Floats, Ints

Points = NDArray[np.complex128]
Values = TypeVar("Values", Floats, Points)
UNKNOWN = complex(np.nan, np.nan)


def cubic(wanted: Floats, known: Floats, values: Points) -> Points:
    """A smooth curve through at least two points, continued straight at both ends."""
    slope, inside = np.gradient(values, known), np.clip(wanted, known[0], known[-1])
    row = np.minimum(np.searchsorted(known, inside, side="right") - 1, len(known) - 2)
    width, rise = known[row + 1] - known[row], values[row + 1] - values[row]
    share = (inside - known[row]) / width
    bulge = (1 - share) * (slope[row] * width - rise) - share * (slope[row + 1] * width - rise)
    beyond = (wanted - inside) * np.where(wanted < known[0], slope[0], slope[-1])
    return np.asarray(values[row] + share * (rise + (1 - share) * bulge) + beyond)


def low_pass(values: Points, period: float) -> Points:
    """A second-order Butterworth filter run both ways, which halves a wave of `period` samples."""
    from scipy.ndimage import convolve1d

    return np.asarray(convolve1d(values, _kernel(period), mode="nearest"))


@lru_cache(maxsize=8)
def _kernel(period: float) -> Floats:
    # From the analogue filter's gain: `butter` bends it near the sampling rate, which moves contacts by a millisecond.
    waves = np.linspace(0, 0.5, 129)
    # This is `firwin2`, whose module takes longer to load than a short video does to decode.
    half = int(np.ceil(1.5 * period))
    finer = np.linspace(0, 0.5, 1 + 2 ** int(np.ceil(np.log2(2 * half + 1))))
    response = np.fft.irfft(np.interp(finer, waves, 1 / (1 + (waves * period) ** 4)))
    kernel = np.roll(response, half)[: 2 * half + 1]
    return np.asarray(kernel / kernel.sum())


def at(values: Values, places: Floats) -> Values:
    """The values at any places; NaN at an unknown place or outside the samples."""
    inside = (places >= 0) & (places < len(values) - 1)
    row = np.where(inside, places, 0).astype(np.int64)
    return values[row] + np.where(inside, places - row, np.nan) * (values[row + 1] - values[row])


def first_known(first: Values, *others: Values) -> Values:
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first


def median(values: Floats) -> Floats:
    """Along the last axis, of the values that are known; NaN, with no warning, where none is."""
    if not values.shape[-1]:
        return np.full(values.shape[:-1], np.nan)
    ordered, count = np.sort(values), np.isfinite(values).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, np.maximum(middle, 0) // 2, -1)[..., 0] for middle in (count - 1, count))
    return np.asarray((low + high) / 2)


class Windows:
    """Stretches of a signal as the rows of a table, each from `start` towards `stop`, forwards or backwards.

    A row is cut at `longest` samples and padded with NaN. One with an unknown end is empty.
    """

    def __init__(self, start: Floats, stop: Floats, longest: float) -> None:
        usable = np.isfinite(start + stop)
        self._first, last = (np.rint(np.where(usable, end, 0)).astype(np.int64) for end in (start, stop))
        self._step = np.where(last < self._first, -1, 1)
        count = np.where(usable, np.minimum(np.abs(last - self._first) + 1, int(longest)), 0)
        columns = np.arange(max(int(count.max(initial=0)), 3))
        self._rows = np.arange(len(start))
        self.places: Ints = np.asarray(self._first[:, None] + self._step[:, None] * columns, dtype=np.int64)
        self.inside: Bools = (columns < count[:, None]) & (self.places >= 0)

    def of(self, values: Values) -> Values:
        table = values.take(self.places, mode="clip")
        table[~self.inside | (self.places >= len(values))] *= np.nan
        return table

    def first_fall(self, table: Floats) -> Floats:
        """The place where each row first falls through zero."""
        falls = (table[:, :-1] > 0) & (table[:, 1:] <= 0)
        column = falls.argmax(axis=1)
        above = np.where(falls.any(axis=1), table[self._rows, column], np.nan)
        return np.asarray(self._first + self._step * (column + above / (above - table[self._rows, column + 1])))

    def peak(self, table: Floats) -> Floats:
        """The place of each row's highest value; NaN unless known values lie on both sides of it."""
        column = np.where(np.isnan(table), -np.inf, table).argmax(axis=1)
        padded = np.pad(table, ((0, 0), (1, 1)), constant_values=np.nan)
        before, top, after = (padded[self._rows, column + shift] for shift in range(3))
        bend = 2 * top - before - after
        return np.asarray(self._first + self._step * (column + (after - before) / np.where(bend > 0, 2 * bend, np.nan)))

    def highest(self, table: Floats) -> Floats:
        """The sample of each row's highest value, even at an end; NaN for an empty row."""
        column = np.where(np.isnan(table), -np.inf, table).argmax(axis=1)
        return np.where(np.isnan(table[self._rows, column]), np.nan, self._first + self._step * column)
