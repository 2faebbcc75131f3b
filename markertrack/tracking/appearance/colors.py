"""Hue, saturation and value, and the picture in which a marker's colour stands out."""

import colorsys
import math
from typing import cast

import cv2
import numpy as np

from markertrack.base.arrays import Bools, Bytes, Floats
from markertrack.tracking.appearance.profile import ColorSpace, MarkerLook, Profile
from markertrack.video import Frame

Color = tuple[float, float, float]  # hue in degrees; saturation and value (or intensity) from 0 to 1

_ROOT_3 = math.sqrt(3)
# Colourfulness counts for nothing this far from the marker's hue. Skin is about 25 degrees from red.
_HUE_REACH_DEG = 42.0


def color_of(red: float, green: float, blue: float, space: ColorSpace) -> Color:
    if space == "hsv":
        hue, saturation, value = colorsys.rgb_to_hsv(red, green, blue)
        return 360 * hue, saturation, value / 255
    mean = (red + green + blue) / 3
    return _hue_angle_deg(red, green, blue), 1 - min(red, green, blue) / mean if mean else 0.0, mean / 255


def within_limits(color: Color, look: MarkerLook) -> bool:
    hue, saturation, value = color
    return (
        look.saturation[0] <= saturation <= look.saturation[1]
        and look.value[0] <= value <= look.value[1]
        and (hue - look.hue_deg[0]) % 360 <= look.hue_span_deg
    )


def color_mask(rgb: Bytes, profile: Profile, marker: str) -> Bools:
    """The pixels whose colour is within the marker's limits."""
    look = profile.markers[marker]
    hue, saturation, value = _planes(rgb, profile.color_space)
    low, high = look.hue_deg
    mask = (hue >= low) & (hue <= high) if low <= high else (hue >= low) | (hue <= high)
    for plane, limits in ((saturation, look.saturation), (value, look.value)):
        mask &= (plane >= limits[0]) & (plane <= limits[1])
    return mask


def hue_gap_deg(first: float, second: float) -> float:
    return abs((first - second + 180) % 360 - 180)


def likeness_rows(hue_deg: float | None, space: ColorSpace) -> Floats:
    """Three linear functions of RGB. The least of them is high on a marker of this hue (None for white).

    Being linear, they fold into the decoder's own colour matrix, and a blurred marker keeps its total.
    """
    if hue_deg is None:
        return np.eye(3)
    if space == "hsv":
        hue_deg = _hue_angle_deg(*colorsys.hsv_to_rgb(hue_deg / 360, 1, 1))
    phases = np.radians(hue_deg - np.array([0, 120, 240]))
    along, across = np.cos(phases), np.sin(phases) / math.tan(math.radians(_HUE_REACH_DEG))
    return np.asarray(0.9 * np.array([along + across, along - across, along]))


def likeness(image: cv2.typing.MatLike, matrix: Floats) -> Bytes:
    first, second, third = cv2.split(cv2.transform(image, matrix))
    return cast(Bytes, cv2.min(cv2.min(first, second), third))


def color_offset_px(frame: Frame, *, on_its_side: bool) -> complex:
    """How far the picture's colour lies from its brightness, found by matching their edges.

    Colour is stored at half resolution, and many files misstate by half a pixel where along a row its samples lie.
    """
    half = 450
    x0, y0 = max(0, frame.width // 2 - half), max(0, frame.height // 2 - half)
    planes = frame.yuv_window(x0, y0, x0 + 2 * half, y0 + 2 * half)
    y, u, v = (np.square(cv2.Sobel(plane.T if on_its_side else plane, cv2.CV_32F, 1, 0, ksize=5)) for plane in planes)
    color_edges = (u + v)[:, 1:-1]
    before, here, after = (float((color_edges * moved).sum()) for moved in (y[:, 2:], y[:, 1:-1], y[:, :-2]))
    curvature = 2 * here - before - after
    offset_px = min(max(0.5 * (after - before) / curvature, -0.5), 0.5) if curvature > 0 else 0.0
    return offset_px * (1j if on_its_side else 1 + 0j)


def _hue_angle_deg(red: float, green: float, blue: float) -> float:
    return math.degrees(math.atan2(_ROOT_3 * (green - blue), 2 * red - green - blue)) % 360


def _planes(rgb: Bytes, space: ColorSpace) -> tuple[cv2.typing.MatLike, ...]:
    scaled = rgb.astype(np.float32) / np.float32(255)
    if space == "hsv":
        return tuple(cv2.split(cv2.cvtColor(scaled, cv2.COLOR_RGB2HSV)))
    red, green, blue = cv2.split(scaled)
    mean = (red + green + blue) / 3
    hue = np.degrees(np.arctan2(_ROOT_3 * (green - blue), 2 * red - green - blue)) % 360
    saturation = np.clip((mean - np.minimum(np.minimum(red, green), blue)) / np.maximum(mean, 1e-6), 0, 1)
    return hue, saturation, mean
