"""Stride length, from the belt's known speed, the picture's known scale or the thigh's known length."""

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import Tracks
from markertrack.gait.angles.leg import marker_points
from markertrack.gait.sequence import usual
from markertrack.gait.signals import Points, Windows, at, first_known, median

_STEADY_BELT = 0.08  # a belt measured within this share of its median is taken to run at it
_LEAST_BELT_SHARE = 0.2  # of the walker's speed; a floor that moves less is no belt


def stride_lengths_m(
    tracks: Tracks,
    start_s: Floats,
    toe_off_s: Floats,
    end_s: Floats,
    belt_speed_m_per_s: float | None,
    thigh_length_m: float | None,
    metres_per_px: float | None,
) -> Floats:
    """What the ankle gains in the picture from one contact to the next, plus how far the belt has carried it back."""
    stride_s = end_s - start_s
    by_belt_alone = (belt_speed_m_per_s or np.nan) * stride_s
    points = marker_points(tracks)
    if not (belt_speed_m_per_s or thigh_length_m or metres_per_px) or "ankle" not in points or not len(start_s):
        return by_belt_alone

    def frames(time_s: Floats) -> Floats:
        return np.interp(time_s, tracks.time_s, np.arange(len(tracks.time_s)), left=np.nan, right=np.nan)

    def moved_px(marker: str, first_s: Floats, last_s: Floats) -> Points:
        return at(points[marker], frames(last_s)) - at(points[marker], frames(first_s))

    stance_s = toe_off_s - start_s
    marker, first, last = ("toe", 0.25, 0.7) if "toe" in points else ("ankle", 0.2, 0.5)
    resting = moved_px(marker, start_s + first * stance_s, start_s + last * stance_s)
    carried = -resting / np.where(stance_s > 0, (last - first) * stance_s, np.nan)
    belt_px_per_s = usual(carried.real) + 1j * usual(carried.imag)
    typical = complex(median(carried.real), median(carried.imag))
    gained_px = moved_px("ankle", start_s, end_s)
    if not abs(typical) > _LEAST_BELT_SHARE * median(np.abs(gained_px / stride_s + typical)):
        if np.isfinite(typical):
            by_belt_alone[:] = np.nan
        belt_px_per_s[:], belt_speed_m_per_s = 0 * typical, None
    belt_px_per_s[np.abs(belt_px_per_s - typical) < _STEADY_BELT * abs(typical)] = typical
    length_px = np.abs(gained_px + belt_px_per_s * stride_s)

    if belt_speed_m_per_s:
        return first_known(length_px * belt_speed_m_per_s / abs(typical), by_belt_alone)
    if metres_per_px:
        return length_px * metres_per_px
    if not thigh_length_m or not {"hip", "knee"} <= points.keys():
        return by_belt_alone
    # Measured in each stride, since the walker's distance from the camera may change.
    thigh_px = median(Windows(frames(start_s), frames(end_s), 2000).of(np.abs(points["hip"] - points["knee"])))
    return length_px * thigh_length_m / np.where(thigh_px > 0, thigh_px, np.nan)
