"""Everything in a frame that might be a marker: small, and more colourful or whiter than all round it."""

import math
from cmath import rect
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from markertrack.base.arrays import Bytes, Floats, Ints
from markertrack.tracking.appearance.discs import fit_discs, weighted
from markertrack.tracking.appearance.spots import Box, SpotFinder, square
from markertrack.tracking.repair.filling import Points
from markertrack.video import Frame

Plane = cv2.typing.MatLike

# Contrasts, out of 255, at which a speck is plainly a marker. Flecks of cloth, skin and floor stay well below them.
_PLAIN_COLOR, _PLAIN_WHITE, _PLAIN_SKIN_TONE = 50, 75, 95
_FAINTEST = 0.62  # of those, for a marker that is blurred for a moment
_SKIN_HUES_DEG = (6, 42)
_RAGGED = (0.1, 0.18)  # of the radius: a disc's edge, and a chance patch's
_MOST_SPECKS = 60  # of each kind
_CHROMA_PER_UV = 2.2  # the range of red, green and blue, for each step of U or V
_DIRECTIONS = [
    (_CHROMA_PER_UV * math.cos(turn), _CHROMA_PER_UV * math.sin(turn)) for turn in np.radians(range(0, 360, 60))
]


class Speck(NamedTuple):
    at: complex
    radius_px: float
    tint: complex  # the hue as a unit vector, or 0 for white
    clarity: float  # 1 or more for a plain marker
    roundness: float = 0.0  # from 0 to 1
    halves: tuple["Speck", ...] = ()  # for a long speck, the two that it would be were it two markers that touch


class _Peaks(NamedTuple):
    at: Points
    radius: Floats
    stretch: Points
    contrast: Floats
    row: Ints  # of its highest pixel
    column: Ints


def any_specks(frame: Frame, box: Box, step: int, widest_px: float, widest_white_px: float) -> list[Speck]:
    x0, y0 = (box[0] + 1) & -2, (box[1] + 1) & -2
    yuv, color_shift = frame.yuv_samples(x0, y0, box[2], box[3], step)
    yuv = np.ascontiguousarray(yuv[0]), np.ascontiguousarray(yuv[1]), np.ascontiguousarray(yuv[2])
    rgb = cv2.transform(cv2.merge(yuv), frame.yuv_to_rgb)
    red, green, blue = cv2.split(rgb)
    least, width = cv2.min(cv2.min(red, green), blue), max(5, int(widest_px / step))

    peaks = _peaks(_color_relief(yuv[1], yuv[2], width), width, _FAINTEST * _PLAIN_COLOR)
    hue_deg, saturation, _ = _hsv(rgb, peaks.row, peaks.column)
    skin_tone = (_SKIN_HUES_DEG[0] < hue_deg) & (hue_deg < _SKIN_HUES_DEG[1]) & (saturation < 0.75)
    clarity = (
        peaks.contrast / np.where(skin_tone, _PLAIN_SKIN_TONE, _PLAIN_COLOR) * np.minimum(1, saturation / 0.38) ** 2
    )
    specks = _specks(peaks, np.exp(1j * np.radians(hue_deg)), clarity, rgb, complex(x0, y0) + color_shift, step)

    width = max(5, int(widest_white_px / step))
    ground = cv2.morphologyEx(least, cv2.MORPH_OPEN, square(width))
    peaks = _peaks(cv2.subtract(least, ground), width, _FAINTEST * _PLAIN_WHITE)
    tops = peaks.row, peaks.column
    clarity = peaks.contrast / _PLAIN_WHITE * np.minimum(1, rgb[tops].max(axis=1) / 125) ** 2
    clarity *= np.abs(peaks.stretch) < 1.3 * peaks.radius
    clarity *= cv2.dilate(ground, square(9))[tops] < 0.85 * least[tops]  # the wall between the legs ends in a tip
    specks += _specks(peaks, np.zeros(len(clarity), complex), clarity, rgb, complex(x0, y0), step)

    # A lamp with a white core, or a pale marker, is found twice.
    specks = sorted(specks, key=lambda speck: -speck.clarity * (1.3 if speck.tint else 1))
    at, radius_px = np.array([speck.at for speck in specks]), np.array([speck.radius_px for speck in specks])
    repeats = np.tril(np.abs(at[:, None] - at) <= np.maximum(radius_px[:, None], radius_px), -1).any(axis=1)
    specks = [speck for speck, repeat in zip(specks, repeats, strict=True) if not repeat]
    if not specks:
        return []
    discs = fit_discs(weighted(yuv), (at[~repeats] - complex(x0, y0)) / step, radius_px[~repeats] / step, rounds=1)
    roundness = np.clip((_RAGGED[1] - discs.raggedness) / (_RAGGED[1] - _RAGGED[0]), 0, 1) * (discs.shown > 0.6)
    return [speck._replace(roundness=own) for speck, own in zip(specks, roundness.tolist(), strict=True)]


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


def _color_relief(u: Bytes, v: Bytes, width: int) -> Plane:
    """How far each pixel's colour goes beyond all that is wider and near it, in whichever direction that is furthest.

    Colourfulness alone would not do: magenta on a blue shirt has no more of it than the shirt.
    """
    # The ground is found in one pixel of each four, and serves the other three as it is.
    quarters = list(zip(_quarters(u), _quarters(v), strict=True))
    reliefs = [np.zeros_like(own_u) for own_u, _ in quarters]
    for along_u, along_v in _DIRECTIONS:
        shift = -128 * (along_u + along_v)
        levels = [cv2.addWeighted(own_u, along_u, own_v, along_v, shift) for own_u, own_v in quarters]
        ground = cv2.dilate(cv2.erode(levels[0], square(width // 2)), square(width // 2 + 2))
        for level, relief in zip(levels, reliefs, strict=True):
            cv2.max(relief, cv2.subtract(level, ground, level), relief)
    rows = len(reliefs[0])
    whole = np.hstack([cv2.merge(pair).reshape(rows, -1) for pair in (reliefs[:2], reliefs[2:])]).reshape(2 * rows, -1)
    return np.ascontiguousarray(whole[: u.shape[0], : u.shape[1]])


def _quarters(plane: Bytes) -> list[Plane]:
    """The top-left pixel of each square of four, the top-right, and the two below them."""
    even = cv2.copyMakeBorder(plane, 0, plane.shape[0] % 2, 0, plane.shape[1] % 2, cv2.BORDER_REPLICATE)
    pairs = even.reshape(len(even), -1, 2)
    return [*cv2.split(pairs[::2]), *cv2.split(pairs[1::2])]


def _peaks(relief: Plane, width: int, least_contrast: float) -> _Peaks:
    """Each compact patch of the relief that is narrower than `width`."""
    highest = cv2.dilate(relief, square(width // 2))
    mask = cv2.compare(relief, cv2.convertScaleAbs(highest, alpha=0.55), cv2.CMP_GT)
    mask = cv2.bitwise_and(mask, cv2.threshold(highest, least_contrast - 1, 255, cv2.THRESH_BINARY)[1])
    inside = np.flatnonzero(mask.view(bool))
    labels, heights = cv2.connectedComponents(mask)[1].ravel()[inside], relief.ravel()[inside]
    order = np.argsort(256 * labels - heights)
    rows, columns = np.divmod(inside[order], mask.shape[1])
    starts = np.flatnonzero(np.diff(labels[order], prepend=0))
    area, points = np.diff(starts, append=len(order)), columns + 1j * rows
    at = np.add.reduceat(points, starts) / area
    stretch = np.sqrt(np.add.reduceat(points * points, starts) / area - at * at)
    extent = 1 + np.max([np.maximum.reduceat(x, starts) - np.minimum.reduceat(x, starts) for x in (rows, columns)], 0)
    tops = rows[starts], columns[starts]
    kept = (area >= 4) & (extent <= 2.5 * width) & (extent**2 < 7 * area)
    kept &= relief[tops] >= least_contrast
    return _Peaks(*(each[kept] for each in (at, np.sqrt(area / np.pi), stretch, relief[tops].astype(float), *tops)))


def _hsv(rgb: Plane, rows: Ints, columns: Ints) -> Floats:
    if not len(rows):
        return np.zeros((3, 0))
    pixels = rgb[rows.clip(0, len(rgb) - 1), columns.clip(0, rgb.shape[1] - 1)]
    return np.asarray(cv2.cvtColor(pixels[None].astype(np.float32), cv2.COLOR_RGB2HSV)[0].T, float)


def _specks(peaks: _Peaks, tints: Points, clarity: Floats, rgb: Plane, corner: complex, step: int) -> list[Speck]:
    """The plainest of them."""
    best = np.argsort(-clarity)[: min(_MOST_SPECKS, int((clarity > _FAINTEST).sum()))]
    ends = (peaks.at[best, None] + peaks.stretch[best, None] * np.array([-1, 1])).ravel()
    end_tints = np.exp(1j * np.radians(_hsv(rgb, np.rint(ends.imag).astype(int), np.rint(ends.real).astype(int))[0]))
    facts = (corner + step * peaks.at, step * peaks.radius, tints, clarity, np.abs(peaks.stretch) / peaks.radius)
    halves = zip((corner + step * ends).reshape(-1, 2).tolist(), end_tints.reshape(-1, 2).tolist(), strict=True)
    specks = []
    for (at, radius_px, tint, plain, length), pair in zip(
        zip(*(each[best].tolist() for each in facts), strict=True), halves, strict=True
    ):
        parts = zip(*pair, strict=True) if 0.5 < length < 1.1 else ()
        split = tuple(Speck(end, radius_px / math.sqrt(2), tint and own, plain, 0.5) for end, own in parts)
        specks.append(Speck(at, radius_px, tint, plain, halves=split))
    return specks
