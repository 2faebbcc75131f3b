"""Sensor channels at the frames' times."""

import numpy as np

from markertrack.base.arrays import Floats

_GAP_IN_SAMPLES = 3.5
_AVERAGE_ABOVE = 2.5  # samples a frame


def at_frames(sample_s: Floats, values: Floats, frame_s: Floats, period_s: float) -> Floats:
    """Interpolated; or, from a much faster channel, averaged over the frame so that it does not alias.

    NaN outside the log and in its gaps.
    """
    known = np.isfinite(sample_s) & np.isfinite(values)
    sample_s, slot = np.unique(sample_s[known], return_inverse=True)  # a coarse clock gives rows the same time
    if len(sample_s) < 2:
        return np.full(len(frame_s), np.nan)
    values = np.bincount(slot, values[known]) / np.bincount(slot)
    steps_s = np.diff(sample_s)
    usual_s = float(np.median(steps_s))
    result: Floats = np.interp(frame_s, sample_s, values, left=np.nan, right=np.nan)
    reach_s = 0.0
    if period_s > _AVERAGE_ABOVE * usual_s:
        reach_s = period_s / 2
        area = np.append(0, np.cumsum(steps_s * (values[1:] + values[:-1]) / 2))
        before, after = (np.interp(frame_s + side, sample_s, area, np.nan, np.nan) for side in (-reach_s, reach_s))
        result = (after - before) / period_s
    gaps = np.flatnonzero(steps_s > max(_GAP_IN_SAMPLES * usual_s, reach_s))
    begun = np.searchsorted(sample_s[gaps], frame_s + reach_s, side="left")
    ended = np.searchsorted(sample_s[gaps + 1], frame_s - reach_s, side="right")
    result[begun > ended] = np.nan
    return result
