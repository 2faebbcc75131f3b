"""Everything in a frame that might be a marker: small, and more colourful or whiter than all round it."""

import colorsys
import math
from cmath import rect
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from markertrack.base.arrays import Bytes
from markertrack.tracking.appearance.spots import Box, SpotFinder, square
from markertrack.video import Frame

# Contrasts, out of 255, at which a speck is plainly a marker. Flecks of cloth, skin and floor stay well below them.
_PLAIN_COLOR, _PLAIN_WHITE, _PLAIN_SKIN_TONE = 50, 75, 95
_FAINTEST = 0.62  # of those, for a marker that is blurred for a moment
_SKIN_HUES_DEG = (6, 42)
_MOST_SPECKS = 120


class Speck(NamedTuple):
    at: complex
    radius_px: float
    tint: complex  # the hue as a unit vector, or 0 for white
    clarity: float  # 1 or more for a plain marker
    halves: tuple["Speck", ...] = ()  # for a long speck, the two that it would be were it two markers that touch


class _Peak(NamedTuple):
    at: complex
    radius: float
    stretch: complex
    contrast: float
    rgb: tuple[float, ...]


def any_specks(frame: Frame, box: Box, step: int, widest_px: float, widest_white_px: float) -> list[Speck]:
    rgb = frame.rgb_window(*box, step)
    red, green, blue = cv2.split(rgb)
    least = cv2.min(cv2.min(red, green), blue)
    chroma = cv2.subtract(cv2.max(cv2.max(red, green), blue), least)
    corner = complex(*box[:2])
    specks = []
    for peak in _peaks(rgb, chroma, max(5, int(widest_px / step)), _FAINTEST * _PLAIN_COLOR):
        hue, saturation, _ = colorsys.rgb_to_hsv(*peak.rgb[:3])
        skin_tone = _SKIN_HUES_DEG[0] < 360 * hue < _SKIN_HUES_DEG[1] and saturation < 0.75
        clarity = peak.contrast / (_PLAIN_SKIN_TONE if skin_tone else _PLAIN_COLOR) * min(1.0, saturation / 0.38) ** 2
        specks.append(_speck(peak, rect(1, math.tau * hue), clarity, rgb, corner, step))
    for peak in _peaks(rgb, least, max(5, int(widest_white_px / step)), _FAINTEST * _PLAIN_WHITE):
        clarity = peak.contrast / _PLAIN_WHITE * min(1.0, max(peak.rgb) / 125) ** 2
        if abs(peak.stretch) < 1.3 * peak.radius:
            specks.append(_speck(peak, 0j, clarity, rgb, corner, step))
    # A lamp with a white core, or a pale marker, is found twice.
    specks = [speck for speck in specks if speck.clarity > _FAINTEST]
    specks = sorted(specks, key=lambda speck: -speck.clarity * (1.3 if speck.tint else 1))[:_MOST_SPECKS]
    at, radius_px = np.array([speck.at for speck in specks]), np.array([speck.radius_px for speck in specks])
    repeats = np.tril(np.abs(at[:, None] - at) <= np.maximum(radius_px[:, None], radius_px), -1).any(axis=1)
    return [speck for speck, repeat in zip(specks, repeats, strict=True) if not repeat]


def known_specks(frame: Frame, box: Box, finders: Sequence[SpotFinder]) -> list[Speck]:
    """The same, for markers whose colours are known."""
    specks: list[Speck] = []
    for finder in finders:
        radius_px = finder.look.radius_px
        for spot in sorted(finder.within(frame, box), key=finder.misfit)[:_MOST_SPECKS]:
            if finder.misfit(spot) < 4.4 and all(abs(spot.at - other.at) > 1.3 * radius_px for other in specks):
                specks.append(Speck(spot.at, radius_px, tint_of(finder), 2.2 * spot.contrast / finder.contrast))
    return specks


def tint_of(finder: SpotFinder) -> complex:
    return 0j if finder.look.is_white else rect(1, math.radians(finder.look.middle_hue_deg))


def _speck(peak: _Peak, tint: complex, clarity: float, rgb: Bytes, corner: complex, step: int) -> Speck:
    halves = []
    if 0.5 * peak.radius < abs(peak.stretch) < 1.1 * peak.radius:
        for at in (peak.at - peak.stretch, peak.at + peak.stretch):
            row, column = min(max(round(at.imag), 0), len(rgb) - 1), min(max(round(at.real), 0), rgb.shape[1] - 1)
            own_tint = tint and rect(1, math.tau * colorsys.rgb_to_hsv(*rgb[row, column].tolist())[0])
            halves.append(Speck(corner + step * at, step * peak.radius / math.sqrt(2), own_tint, clarity))
    return Speck(corner + step * peak.at, step * peak.radius, tint, clarity, tuple(halves))


def _peaks(rgb: Bytes, level: cv2.typing.MatLike, width: int, least_contrast: float) -> Iterator[_Peak]:
    """Each compact patch narrower than `width` in which `level` is higher than all round it."""
    ground = cv2.morphologyEx(level, cv2.MORPH_OPEN, square(width))
    relief = cv2.subtract(level, ground)
    highest = cv2.dilate(relief, square(width // 2))
    mask = cv2.compare(relief, cv2.convertScaleAbs(highest, alpha=0.55), cv2.CMP_GT)
    mask = cv2.bitwise_and(mask, cv2.threshold(highest, least_contrast - 1, 255, cv2.THRESH_BINARY)[1])
    for outline in cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        if len(outline) < 4:
            continue
        x, y, across, down = cv2.boundingRect(outline)
        if max(across, down) > 2.5 * width:
            continue
        inside = np.s_[y : y + down, x : x + across]
        _, contrast, _, (peak_x, peak_y) = cv2.minMaxLoc(relief[inside], mask[inside])
        if contrast < least_contrast:
            continue
        beside = cv2.minMaxLoc(ground[max(y - 3, 0) : y + down + 3, max(x - 3, 0) : x + across + 3])[1]
        if beside > 0.85 * level[y + peak_y, x + peak_x]:
            continue
        moments = cv2.moments(mask[inside], binaryImage=True)
        area = moments["m00"]
        if area >= 4 and max(across, down) ** 2 < 7 * area:
            centre = complex(x + moments["m10"] / area, y + moments["m01"] / area)
            stretch = (complex(moments["mu20"] - moments["mu02"], 2 * moments["mu11"]) / area) ** 0.5
            yield _Peak(
                centre, math.sqrt(area / math.pi), stretch, contrast, tuple(rgb[y + peak_y, x + peak_x].tolist())
            )
