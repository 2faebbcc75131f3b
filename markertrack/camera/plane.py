"""A rectangle of known size in the leg's plane, and the square view that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.camera.lens import Lens, distorted, undistorted
from markertrack.errors import InputError

_SIDE_M = (0.05, 50.0)
_SHORTEST_SIDE_PX = 10.0
_SHARPEST_CORNER_DEG = 20.0
_MOST_SQUEEZED = 4.0  # a camera 75° from square
_GRID_STEPS_M = (0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0)


@dataclass(frozen=True)
class Plane:
    corners_px: tuple[tuple[float, float], ...]  # four, in the picture's own pixels, clockwise from the top left
    width_m: float
    height_m: float
    frame: int = 0  # the picture that the corners were placed in, which matters only if the camera moves

    @property
    def numbers(self) -> tuple[float, ...]:
        """As `plane_from` takes them."""
        return (*(value for corner in self.corners_px for value in corner), self.width_m, self.height_m)


def plane_from(numbers: Sequence[float], frame: int = 0) -> Plane:
    """From x and y of each corner, then the width and the height. Refuses what no upright rectangle looks like."""
    if len(numbers) != 10 or not np.isfinite(numbers).all():
        raise InputError(
            "⟦plane⟧ takes ten numbers: x and y of a rectangle's four corners in pixels, clockwise from the top left, "
            "then its width and height in metres."
        )
    corners = np.array(numbers[:8], float).reshape(4, 2)
    width_m, height_m = map(float, numbers[8:])
    if not all(_SIDE_M[0] <= side_m <= _SIDE_M[1] for side_m in (width_m, height_m)):
        raise InputError(
            f"The rectangle of ⟦plane⟧ is {width_m:g} by {height_m:g}. Give its size in metres, between "
            f"{_SIDE_M[0]:g} and {_SIDE_M[1]:g}."
        )
    if fault := _fault(corners, width_m / height_m):
        raise InputError(f"The corners of ⟦plane⟧ {fault}.")
    return Plane(tuple((x, y) for x, y in corners.tolist()), width_m, height_m, frame)


def _fault(corners: Floats, aspect: float) -> str | None:
    order = "Give the top left, top right, bottom right and bottom left, as the picture shows them"
    sides = (np.roll(corners, -1, axis=0) - corners) @ [1, 1j]
    if np.abs(sides).min() < _SHORTEST_SIDE_PX:
        return "lie too close together. Give four different places, in pixels"
    turns_deg = np.angle(np.roll(sides, -1) / sides, deg=True)
    if (turns_deg < 0).all():
        return f"run anticlockwise. {order}"
    if (turns_deg < _SHARPEST_CORNER_DEG).any() or (turns_deg > 180 - _SHARPEST_CORNER_DEG).any():
        return f"cross over or lie nearly in a line, as no rectangle's do. {order}"
    if abs(np.angle(sides[0] - sides[2], deg=True)) > 45:
        return f"do not begin at the top left. {order}"
    top, right, bottom, left = np.abs(sides)
    seen = (top + bottom) / (left + right)
    if not 1 / _MOST_SQUEEZED < seen / aspect < _MOST_SQUEEZED:
        return f"outline a shape {seen:.2g} times as wide as high, and its size says {aspect:.2g}. Check the size"
    return None


def to_metres(corners_px: Floats, plane: Plane) -> Floats:
    """The homography from a flat picture, which shows the corners there, to metres from the top left one."""
    if not np.isfinite(corners_px).all():
        raise InputError("A corner of ⟦plane⟧ lies beyond what ⟦lens⟧ covers. Choose a rectangle nearer the middle.")

    def from_basis(corners: Floats) -> Floats:
        points = np.column_stack([corners, np.ones(4)]).T
        return np.asarray(points[:, :3] * np.linalg.solve(points[:, :3], points[:, 3]))

    corners_m = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * [plane.width_m, plane.height_m]
    return from_basis(corners_m) @ np.linalg.inv(from_basis(corners_px))


def mapped(xy: Floats, homography: Floats) -> Floats:
    """Points (..., n, 2) through homographies (..., 3, 3). NaN for those beyond the horizon."""
    moved = xy @ homography[..., :2].swapaxes(-1, -2) + homography[..., None, :, 2]
    return np.asarray(moved[..., :2] / np.where(moved[..., 2:] > 1e-9, moved[..., 2:], np.nan))


def plane_grid(plane: Plane, lens: Lens | None = None) -> tuple[Floats, ...]:
    """Lines to draw, each (points, 2) in the picture's pixels: the outline, then squares of a round size inside it."""
    corners = np.array(plane.corners_px)
    to_picture = np.asarray(np.linalg.inv(to_metres(undistorted(corners, lens) if lens else corners, plane)), float)
    width, height = plane.width_m, plane.height_m
    step = next(step for step in _GRID_STEPS_M if max(width, height) / step <= 10)

    def line(*ends_m: tuple[float, float]) -> Floats:
        points_m = np.linspace(ends_m[:-1], ends_m[1:], 16 if lens else 1, endpoint=False, axis=1).reshape(-1, 2)
        points = mapped(np.vstack([points_m, ends_m[-1]]), to_picture)
        points = distorted(points, lens) if lens else points
        return np.asarray(points[np.isfinite(points).all(axis=1)])

    return (
        line((0, 0), (width, 0), (width, height), (0, height), (0, 0)),
        *(line((x, 0), (x, height)) for x in np.arange(step, width - step / 100, step).tolist()),
        *(line((0, height - y), (width, height - y)) for y in np.arange(step, height - step / 100, step).tolist()),
    )
