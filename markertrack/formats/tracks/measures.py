"""Measures of a leg that hold in any unit, in a picture or in space."""

import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.formats.tracks.model import Leg, Legs

_STRIDES_S = 2.0  # long enough to hold a slow stride


def middle(values: Floats) -> float:
    """The median of those that are known, or NaN."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan


def middle_point(points: Floats) -> Floats:
    return np.array([middle(axis) for axis in points.T])


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=-1))


def unit_vectors(vectors: Floats) -> Floats:
    size = lengths(vectors)[..., None]
    return vectors / np.where(size > 0, size, np.nan)


def known(points: Floats) -> Bools:
    return np.asarray(np.isfinite(points).all(axis=-1))


def leg_lengths(leg: Leg) -> Floats:
    return lengths(leg["knee"] - leg["hip"]) + lengths(leg["ankle"] - leg["knee"])


def leg_length(legs: Legs) -> float:
    return middle(np.concatenate([leg_lengths(leg) for leg in legs.values()]))


def is_proportioned(leg: Leg) -> bool:
    """False if, for a good part of the time, the thigh is over twice the shank or under half of it."""
    thigh, shank = lengths(leg["knee"] - leg["hip"]), lengths(leg["ankle"] - leg["knee"])
    return bool(((thigh > 2 * shank) | (shank > 2 * thigh)).sum() <= np.isfinite(thigh + shank).sum() / 3)


def upwards(legs: Legs) -> Floats:
    """The usual vector from the ankle to the hip."""
    return middle_point(np.concatenate([leg["hip"] - leg["ankle"] for leg in legs.values()]))


def local_mean(time_s: Floats, values: Floats, span_s: float = _STRIDES_S) -> Floats:
    """Of the known rows within half the span of each. `values` is (frames, any)."""
    there = known(values)
    sums = np.cumsum(np.vstack([np.zeros(values.shape[1]), np.where(there[:, None], values, 0)]), axis=0)
    counts = np.append(0, np.cumsum(there))
    first, stop = np.searchsorted(time_s, time_s - span_s / 2), np.searchsorted(time_s, time_s + span_s / 2, "right")
    count = counts[stop] - counts[first]
    return np.asarray((sums[stop] - sums[first]) / np.where(count, count, np.nan)[:, None])


def swing(time_s: Floats, leg: Leg) -> Floats:
    """Where the ankle is from the hip, less where it usually is about then. Jitter is smoothed away."""
    reach = leg["ankle"] - leg["hip"]
    return np.where(np.isnan(reach), np.nan, local_mean(time_s, reach, 0.15) - local_mean(time_s, reach))


def walked(time_s: Floats, legs: Legs) -> float:
    """How much someone walks: it grows with the steps' size in the file, and with the frames that they last."""
    return float(np.mean([np.nansum(lengths(swing(time_s, leg))) for leg in legs.values()]))


def bend(hip: Floats, knee: Floats, ankle: Floats) -> Floats:
    """The knee's angle in radians in a picture with y down, positive as it bends in someone who faces right."""
    thigh, shank = knee - hip, ankle - knee
    across = thigh[:, 0] * shank[:, 1] - thigh[:, 1] * shank[:, 0]
    return np.asarray(np.arctan2(across, (thigh * shank).sum(axis=1)))


def faces_right(legs: Legs) -> bool:
    """For most of the frames with a bent knee, in a picture with y down."""
    bends = np.concatenate([bend(leg["hip"], leg["knee"], leg["ankle"]) for leg in legs.values()])
    clear = np.sign(bends[np.abs(bends) > np.radians(20)]).sum()
    return bool((clear or np.nansum(bends)) >= 0)


def runs(mask: Bools) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
