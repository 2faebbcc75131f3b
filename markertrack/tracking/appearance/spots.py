"""Finding the spots of one marker's colour in a window of a frame.

Points are complex numbers, x + iy: per frame they cost far less than small arrays do.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.tracking.appearance.backing import Backing, Surround
from markertrack.tracking.appearance.colors import color_of, hue_gap_deg, likeness, likeness_rows, within_limits
from markertrack.tracking.appearance.outline import Outline
from markertrack.tracking.appearance.profile import ColorSpace, MarkerLook
from markertrack.tracking.appearance.touching import parts_of
from markertrack.tracking.following import costs
from markertrack.video import Frame
from markertrack.video.planes import Yuv

Box = tuple[int, int, int, int]  # x0, y0, x1, y1

_FAINTEST = 0.3  # of the marker's usual contrast
_MERGED = 1.45  # times the usual mass
_EDGE = 0.45  # of a patch's contrast
_BRIGHT_SHARE = 0.6  # of a white marker, that is brighter than a light wall
_MOST_OUTLINES = 400
_OUTLINE_EVERY = 45  # sightings
_PLAIN_MASS = (0.72, 1.3)  # of the usual


class Spot(NamedTuple):
    at: complex
    mass: float  # contrast summed over the spot, which blur leaves alone and a covering hand does not
    contrast: float
    doubt: float = 0.0  # a cost, for a spot that runs into something else
    surround: Surround | None = None
    whole: bool = False  # its outline shows that it is all there, whatever its mass


class _Window(NamedTuple):
    yuv: Yuv
    level: Bytes
    ground: cv2.typing.MatLike  # the level with everything of a marker's size taken off
    above: cv2.typing.MatLike  # the height over that ground, where it is enough
    corner: complex
    step: int
    crowded: bool


@lru_cache
def square(side: int) -> Bytes:
    return np.ones((side | 1, side | 1), np.uint8)


def box_round(centre: complex, across_px: float, down_px: float) -> Box:
    x, y = centre.real, centre.imag
    return int(x - across_px), int(y - down_px), int(x + across_px) + 2, int(y + down_px) + 2


class SpotFinder:
    """Keeps up with the marker's mass and contrast as the light changes."""

    def __init__(self, look: MarkerLook, space: ColorSpace, bounds: Box, color_offset_px: complex = 0j) -> None:
        self.look = look
        self.bounds = bounds
        self.contrast = 255 * look.contrast
        self._area_px = math.pi * look.radius_px * look.half_length_px
        self.mass = 0.85 * self.contrast * self._area_px
        self._space = space
        self._is_white = look.is_white
        self._by_luma = look.is_white or look.burnt_core
        self._offset_px = color_offset_px
        self._rows = likeness_rows(None if look.is_white else look.middle_hue_deg, space)
        self._to_rgb: Floats = np.empty(0)
        self._step = max(1, int(look.radius_px / (4.5 if self._by_luma else 3.25)) & -2)  # colour is stored halved
        self._coarse_step = max(1, int(look.radius_px / 2.0) & -2)
        self._margin_px = look.half_length_px + 0.7 * look.radius_px + 3
        self._sightings = 0
        self._backing = Backing()
        self.outline = Outline(look)

    def resembles(self, other: "SpotFinder") -> bool:
        """Whether each would find the other's marker."""
        mine, theirs = self.look, other.look
        same_hue = mine.is_white or hue_gap_deg(mine.middle_hue_deg, theirs.middle_hue_deg) < 10
        return mine.is_white == theirs.is_white and same_hue and 0.6 < mine.radius_px / theirs.radius_px < 1.6

    def learn(self, spot: Spot, frame: Frame) -> None:
        if self._sightings in (0, 3, 9) or self._sightings % _OUTLINE_EVERY == 0:
            self.outline.learn(frame, spot.at)
        if spot.surround and (self._sightings < 6 or self._sightings % 8 == 0):
            self._backing.learn(spot.surround)
        self._sightings += 1
        # Slow to follow a fall, which is more often a hand moving over the marker than a change of light.
        rate = max(1 / (self._sightings + 1), 0.1 if spot.mass > 0.8 * self.mass else 0.03)
        self.mass += rate * (min(spot.mass, 1.5 * self.mass) - self.mass)
        self.contrast += rate * (spot.contrast - self.contrast)

    def misfit(self, spot: Spot) -> float:
        """The cost of taking this spot for the marker, by looks alone."""
        if spot.whole:
            return spot.doubt
        excess = abs(math.log(spot.mass / self.mass)) - 0.25
        return spot.doubt + (4 * excess * excess if excess > 0 else 0.0)

    def strangeness(self, spot: Spot) -> float:
        """The further cost of what the spot lies on."""
        return self._backing.misfit(spot.surround) if spot.surround else 0.0

    def near(self, frame: Frame, centre: complex, reach_px: float) -> list[Spot]:
        half = reach_px + self._margin_px
        step = self._step if reach_px < 8 * self.look.radius_px else self._coarse_step
        return self._find(frame, box_round(centre, half, half), step)

    def is_plain(self, spot: Spot) -> bool:
        """Whether a closer look would tell nothing more."""
        return spot.whole or (not spot.doubt and _PLAIN_MASS[0] < spot.mass / self.mass < _PLAIN_MASS[1])

    def closer(self, frame: Frame, centre: complex, reach_px: float, spots: list[Spot]) -> list[Spot]:
        """The spots that were found there, with each whole disc in the place of what was made of it before."""
        if not self.outline.is_round:
            return spots
        left, top, right, bottom = self.bounds
        radius_px = self.look.radius_px
        discs = []
        # The picture's edge may cut a disc, but a region's may not.
        x1, y1 = (end - radius_px * (end < most) for end, most in ((right, frame.width), (bottom, frame.height)))
        x0, y0 = (start + radius_px * (start > 0) for start in (left, top))
        for at, cost in self.outline.near(frame, centre, reach_px):
            if not (x0 <= at.real < x1 - 1 and y0 <= at.imag < y1 - 1):
                continue
            same = [spot for spot in spots if abs(spot.at - at) < 1.2 * radius_px]
            spots = [spot for spot in spots if abs(spot.at - at) >= 1.2 * radius_px]
            own = min(same, key=lambda spot: abs(spot.at - at), default=None)
            if own and not own.doubt and cost < costs.OBVIOUS and abs(own.at - at) < 0.25 * radius_px:
                discs.append(own._replace(whole=True))  # its centre of mass is the steadier measure
            else:
                discs.append(
                    Spot(at, self.mass, self.contrast, cost + costs.OUTLINE_ONLY, self._surround(frame, at), whole=True)
                )
        return spots + discs

    def _surround(self, frame: Frame, at: complex) -> Surround:
        half = int(1.5 * self.look.radius_px + 1.5)
        x, y = round(at.real), round(at.imag)
        yuv = frame.yuv_window(max(x - half, 0), max(y - half, 0), x + half + 1, y + half + 1)
        return Surround(yuv, 0, 0, 2 * half, 2 * half)

    def within(self, frame: Frame, box: Box) -> list[Spot]:
        return self._find(frame, box, self._coarse_step)

    def _find(self, frame: Frame, box: Box, step: int) -> list[Spot]:
        left, top, right, bottom = self.bounds
        x0, y0, x1, y1 = box
        if x0 < left or y0 < top or x1 > right or y1 > bottom:
            x0, y0, x1, y1 = max(x0, left), max(y0, top), min(x1, right), min(y1, bottom)
        x0, y0 = (x0 + 1) & -2, (y0 + 1) & -2
        if x1 - x0 < 3 * step or y1 - y0 < 3 * step:
            return []
        yuv, color_shift = frame.yuv_samples(x0, y0, x1, y1, step)
        level = self._level(frame, yuv)
        radius = self.look.radius_px / step
        ground = cv2.morphologyEx(level, cv2.MORPH_OPEN, square(int(3.2 * radius + 2)))
        relief = level - ground
        highest = cv2.minMaxLoc(relief)[1]
        if highest < _FAINTEST * self.contrast:
            return []
        # In a large window the highest spot may be something else, and sharper than a moving marker.
        cut = _EDGE * min(highest, self.contrast * (1.0 if relief.size < 150 * radius * radius else 0.8))
        above = cv2.threshold(relief, cut, 0, cv2.THRESH_TOZERO)[1]
        outlines = cv2.findContours(above, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
        if len(outlines) > _MOST_OUTLINES:
            outlines = sorted(outlines, key=cv2.contourArea)[-_MOST_OUTLINES:]
        corner = complex(x0, y0) + (0 if self._by_luma else color_shift - self._offset_px)
        window = _Window(yuv, level, ground, above, corner, step, len(outlines) > 1)
        spots: list[Spot] = []
        for outline in outlines:
            spots += self._spots_in(window, outline)
        return spots

    def _level(self, frame: Frame, yuv: Yuv) -> Bytes:
        """How like the marker each pixel is."""
        if frame.yuv_to_rgb is not self._to_rgb:
            self._to_rgb = frame.yuv_to_rgb
            self._matrix, self._rgb_rows = self._rows @ self._to_rgb, self._to_rgb.tolist()
            self._color_weights = self._matrix[:2, 1:].tolist()
        if self._is_white:
            return likeness(cv2.merge(yuv), self._matrix)
        level = self._hue_level(yuv[1], yuv[2])
        return np.maximum(level, likeness(cv2.merge(yuv), self._to_rgb)) if self.look.burnt_core else level

    def _hue_level(self, u: Bytes, v: Bytes) -> Bytes:
        """Likeness to a hue owes nothing to Y."""
        (a, b, c), (d, e, f) = self._color_weights
        u, v = np.ascontiguousarray(u), np.ascontiguousarray(v)  # short rows, one by one, take twice as long
        level: Bytes = np.minimum(cv2.addWeighted(u, a, v, b, c), cv2.addWeighted(u, d, v, e, f))
        return level

    def _spots_in(self, window: _Window, outline: cv2.typing.MatLike) -> list[Spot]:
        """The spot within an outline and, if it is too heavy for one marker, the parts that it may be made of."""
        yuv, level, ground, above, corner, step, crowded = window
        radius = self.look.radius_px / step
        x, y, width, height = cv2.boundingRect(outline)
        if width * height < 0.5 * radius * radius or max(width, height) * step > 12 * self.look.half_length_px:
            return []
        rows, columns = above.shape
        cut_off = x == 0 or y == 0 or x + width == columns or y + height == rows  # so its centre is unknown
        inside = slice(y, y + height), slice(x, x + width)
        patch = above[inside]
        if crowded and width * height > 6 * radius * radius:
            patch = _inside(patch, outline, x, y)
        moments = cv2.moments(patch)
        total = moments["m00"]
        mass = total * step * step
        if not (_MERGED if cut_off else 0.15) * self.mass < mass < 8 * self.mass:
            return []
        _, contrast, _, (peak_x, peak_y) = cv2.minMaxLoc(patch)
        peak = y + peak_y, x + peak_x
        centre = complex(moments["m10"], moments["m01"]) / total
        if self._is_white:
            color = [cv2.mean(plane[inside], patch)[0] for plane in yuv]
        elif self.look.burnt_core:  # its colour is in the glow round the core
            glow = [plane[max(y - 2, 0) : y + height + 2, max(x - 2, 0) : x + width + 2] for plane in yuv]
            column, row = cv2.minMaxLoc(self._hue_level(glow[1], glow[2]))[3]
            color = [plane.item(row, column) for plane in glow]
        else:
            color = [yuv[0].item(peak), yuv[1].item(peak), yuv[2].item(peak)]
        if not self._has_color(*color):
            return []
        # The tip of something large, such as the wall seen between the legs, is no brighter than the rest of it.
        beside = cv2.minMaxLoc(ground[max(y - 3, 0) : y + height + 3, max(x - 3, 0) : x + width + 3])[1]
        top = level.item(peak)
        doubt = 4.5 if beside > 0.88 * top else 0.0
        if self._by_luma and not doubt and top - beside < 0.6 * contrast:
            centre, area = _off_backdrop(level, x, y, width, height, beside + 0.4 * (top - beside))
            shown = area * step * step / (_BRIGHT_SHARE * self._area_px)
            mass = max(mass, self.mass * min(shown, 1.0))
        corner += step * complex(x, y)
        gap = int(0.5 * radius + 1.5)
        surround = Surround(yuv, x - gap, y - gap, x + width - 1 + gap, y + height - 1 + gap)
        spots = []
        if mass > _MERGED * self.mass:
            parts = parts_of(patch, moments, self.mass / step**2, radius, whole=not cut_off)
            spots = [
                Spot(corner + step * part, self.mass, self.contrast, doubt + 0.5, surround)
                for part in parts
                if radius <= x + part.real <= columns - 1 - radius and radius <= y + part.imag <= rows - 1 - radius
            ]
            doubt += 2.0 * bool(spots)
        if not cut_off:
            spots.append(Spot(corner + step * centre, mass, contrast, doubt, surround))
        return spots

    def _has_color(self, y: float, u: float, v: float) -> bool:
        rgb = []
        for a, b, c, d in self._rgb_rows:
            level = a * y + b * u + c * v + d
            rgb.append(0.0 if level < 0 else 255.0 if level > 255 else level)
        red, green, blue = rgb
        return within_limits(color_of(red, green, blue, self._space), self.look)


def _inside(patch: cv2.typing.MatLike, outline: cv2.typing.MatLike, x: int, y: int) -> cv2.typing.MatLike:
    """The patch without the neighbours that reach into its corners."""
    mask = np.zeros_like(patch)
    cv2.drawContours(mask, [outline], 0, (255,), cv2.FILLED, offset=(-x, -y))
    return cv2.bitwise_and(patch, mask)


def _off_backdrop(level: Bytes, x: int, y: int, width: int, height: int, cut: float) -> tuple[complex, float]:
    """The centre, from (x, y), and the area of a spot before something light, which eats into its relief."""
    left, top = max(x - 2, 0), max(y - 2, 0)
    moments = cv2.moments(
        cv2.threshold(level[top : y + height + 2, left : x + width + 2], cut, 1, cv2.THRESH_BINARY)[1]
    )
    return complex(moments["m10"], moments["m01"]) / moments["m00"] + complex(left - x, top - y), moments["m00"]
