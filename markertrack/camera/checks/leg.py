"""A leg's measured points, as the checks of the camera read them. A point is the complex number x + iy."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Floats
from markertrack.base.tracks import REQUIRED_MARKERS, Status, Tracks

Points = NDArray[np.complex128]
_FEWEST_FRAMES = 20


@dataclass(frozen=True, eq=False)
class Leg:
    time_s: Floats  # of the frames that show the hip, the knee and the ankle
    points: dict[str, Points]  # in leg lengths from the middle of the hip's path, y down


def leg_of(tracks: Tracks) -> Leg | None:
    """Filled points are left out, since they were made to keep the bones' lengths."""
    if not set(REQUIRED_MARKERS) <= set(tracks.markers):
        return None
    every = np.where(tracks.status == Status.FILLED, np.nan, tracks.xy_px[..., 0] + 1j * tracks.xy_px[..., 1])
    whole = np.isfinite(every[:, [tracks.markers.index(marker) for marker in REQUIRED_MARKERS]]).all(axis=1)
    if whole.sum() < _FEWEST_FRAMES:
        return None
    points = dict(zip(tracks.markers, every[whole].T, strict=True))
    hip = points["hip"]
    length_px = np.median(np.abs(hip - points["knee"]) + np.abs(points["knee"] - points["ankle"]))
    if not length_px > 0:
        return None
    middle = complex(np.percentile(hip.real, (2, 98)).mean(), np.median(hip.imag))
    return Leg(tracks.time_s[whole], {marker: (each - middle) / length_px for marker, each in points.items()})


def running_mean(values: Floats, places: Floats, width: float) -> Floats:
    """Of the values whose rising `places` lie within half the width."""
    total = np.concatenate([[0], np.cumsum(values)])
    first, stop = np.searchsorted(places, places - width / 2), np.searchsorted(places, places + width / 2, "right")
    return np.asarray((total[stop] - total[first]) / (stop - first))
