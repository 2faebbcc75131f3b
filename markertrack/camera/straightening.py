"""Tracks as a fixed camera with a perfect lens would see them, square to the leg."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import Status, Tracks
from markertrack.camera.lens import Lens, lens_for, undistorted
from markertrack.camera.plane import Plane, mapped, to_metres


class Straightened(NamedTuple):
    tracks: Tracks  # y down, at about the picture's scale
    metres_per_px: float | None  # known from a plane


def straightened(
    tracks: Tracks,
    *,
    lens: Lens | None = None,
    motion: Floats | None = None,
    plane: Plane | None = None,
    size: tuple[int, int] | None = None,
) -> Straightened:
    """`motion` is a `MotionMeter`'s result, and `size` the picture's width and height, where they are known.

    A point that has no place in the straight view, being beyond the lens's model or the horizon, becomes missing.
    """
    if lens is None and motion is None and plane is None:
        return Straightened(tracks, None)
    lens = lens_for(lens, size) if lens else None

    def steady(xy_px: Floats, frames: slice | int) -> Floats:
        flat = undistorted(xy_px, lens) if lens else xy_px
        if motion is None:
            return flat
        return mapped(flat, motion.take(np.arange(len(tracks.time_s))[frames], axis=0, mode="clip"))

    xy_px, metres_per_px = steady(tracks.xy_px, slice(None)), None
    if plane:
        corners = steady(np.array(plane.corners_px), min(plane.frame, len(tracks.time_s) - 1))
        homography = to_metres(corners, plane)
        (ax, ay), (bx, by) = corners[2] - corners[0], corners[3] - corners[1]
        metres_per_px = float(np.sqrt(plane.width_m * plane.height_m / (abs(ax * by - ay * bx) / 2)))
        from_middle_m = mapped(xy_px, homography) - [plane.width_m / 2, plane.height_m / 2]
        xy_px = from_middle_m / metres_per_px + corners.mean(axis=0)
    status = np.where(np.isnan(xy_px).any(axis=-1), np.uint8(Status.MISSING), tracks.status)
    return Straightened(replace(tracks, xy_px=xy_px, status=status), metres_per_px)
