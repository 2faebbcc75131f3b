"""How a lens bends the picture, in OpenCV's two models."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.errors import InputError

_WIDEST_RAD = np.radians(85)  # a flat picture cannot hold a ray at 90° from its axis
_SAME_SHAPE = 0.005


@dataclass(frozen=True)
class Lens:
    model: Literal["pinhole", "fisheye"]
    focal_px: tuple[float, float]
    centre_px: tuple[float, float]
    distortion: tuple[float, ...]  # in OpenCV's order: k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4, or a fisheye's k1 k2 k3 k4
    size_px: tuple[int, int] | None = None  # of the pictures that it was measured in, where its file says


def lens_for(lens: Lens, size: tuple[int, int] | None) -> Lens:
    """The lens in pictures of this size, which must be the same view in more or fewer pixels."""
    if size is None or not all(size) or size == lens.size_px:
        return lens
    width, height = size
    advice = "Make a lens file with `markertrack calibrate`, from a video filmed in the same mode."
    if lens.size_px is None:
        if np.abs(np.divide(lens.centre_px, size) - 0.5).max() > 0.1:
            raise InputError(
                f"The file of ⟦lens⟧ states no picture size, and its centre, {lens.centre_px[0]:.0f}, "
                f"{lens.centre_px[1]:.0f}, is not near the middle of this {width} x {height} picture. "
                f"Add image_width and image_height to it. Or: {advice}"
            )
        return lens
    scale = width / lens.size_px[0]
    if abs(height / lens.size_px[1] / scale - 1) > _SAME_SHAPE:
        raise InputError(
            f"⟦lens⟧ was measured in pictures of {lens.size_px[0]} x {lens.size_px[1]}, and these are "
            f"{width} x {height}, which is another shape. {advice}"
        )
    (fx, fy), (cx, cy) = lens.focal_px, lens.centre_px
    centre_px = ((cx + 0.5) * scale - 0.5, (cy + 0.5) * scale - 0.5)
    return replace(lens, focal_px=(fx * scale, fy * scale), centre_px=centre_px, size_px=size)


def undistorted(xy_px: Floats, lens: Lens) -> Floats:
    """Where a perfect lens of the same focal length shows these points. NaN beyond what the model covers."""
    radii, bent_radii = _radial_table(lens)
    seen = (xy_px - lens.centre_px) / lens.focal_px
    rays = np.zeros_like(seen)
    for _ in range(8 if lens.model == "pinhole" and any(lens.distortion[2:4] + lens.distortion[8:]) else 1):
        bent = seen - _decentring(rays, lens)
        bent_radius = np.maximum(np.linalg.norm(bent, axis=-1, keepdims=True), 1e-12)
        rays = bent * np.interp(bent_radius, bent_radii, radii, right=np.nan) / bent_radius
    return np.asarray(rays * lens.focal_px[0] + lens.centre_px)


def distorted(xy_px: Floats, lens: Lens) -> Floats:
    """The inverse of `undistorted`."""
    radii, bent_radii = _radial_table(lens)
    rays = (xy_px - lens.centre_px) / lens.focal_px[0]
    radius = np.maximum(np.linalg.norm(rays, axis=-1, keepdims=True), 1e-12)
    bent = rays * np.interp(radius, radii, bent_radii, right=np.nan) / radius + _decentring(rays, lens)
    return np.asarray(bent * lens.focal_px + lens.centre_px)


def _radial_table(lens: Lens) -> tuple[Floats, Floats]:
    """Distances from the centre before and after the lens, as far out as its polynomial has an inverse."""
    angle = np.linspace(0, _WIDEST_RAD, 4096)
    radii = np.tan(angle)
    series = np.polynomial.polynomial.polyval
    if lens.model == "fisheye":
        bent = angle * series(angle**2, (1, *lens.distortion))
    else:
        k1, k2, _, _, k3, k4, k5, k6 = _padded(lens)[:8]
        with np.errstate(divide="ignore", invalid="ignore"):
            bent = radii * series(radii**2, (1, k1, k2, k3)) / series(radii**2, (1, k4, k5, k6))
    count = 1 + int(np.argmin(np.append(np.diff(bent) > 0, False)))
    return radii[:count], bent[:count]


def _decentring(rays: Floats, lens: Lens) -> Floats:
    if lens.model == "fisheye":
        return np.zeros_like(rays)
    _, _, p1, p2, _, _, _, _, s1, s2, s3, s4 = _padded(lens)
    x, y = rays[..., 0], rays[..., 1]
    r2 = x * x + y * y
    across = 2 * p1 * x * y + p2 * (r2 + 2 * x * x) + (s1 + s2 * r2) * r2
    down = p1 * (r2 + 2 * y * y) + 2 * p2 * x * y + (s3 + s4 * r2) * r2
    return np.stack([across, down], axis=-1)


def _padded(lens: Lens) -> tuple[float, ...]:
    return (*lens.distortion, *[0.0] * 12)[:12]
