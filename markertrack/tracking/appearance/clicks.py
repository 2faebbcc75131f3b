"""Learning a marker's colour and size from a click on it."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from markertrack.base.arrays import Bools, Bytes, Floats, Ints
from markertrack.base.tracks import MARKERS
from markertrack.errors import InputError
from markertrack.tracking.appearance.colors import Color, color_of, hue_gap_deg, likeness, likeness_rows
from markertrack.tracking.appearance.discs import fit_discs, weighted
from markertrack.tracking.appearance.profile import LEAST_SATURATION, LEAST_VALUE, ColorSpace, MarkerLook
from markertrack.tracking.appearance.spots import Box, square
from markertrack.video import Frame, VideoInfo, VideoReader

_WIDTHS = (0.016, 0.028, 0.05, 0.085, 0.14)  # the marker widths to try, as shares of the picture's shorter side
_LEAST_CONTRAST = 28
_DIMMEST_WHITE = 120
_ROUND = 0.11  # of its radius: a disc's edge strays less
_HUE_MARGIN_DEG = 25
_WARM_HUES_DEG, _COOL_HUES_DEG = (10, 50), (180, 250)


class Click(NamedTuple):
    marker: str
    x_px: float
    y_px: float
    frame: int = 0


class Sample(NamedTuple):
    at: complex  # the marker's centre
    look: MarkerLook


class _Patch(NamedTuple):
    pixels: Bools
    contrast: float
    color: Color


_samples: WeakKeyDictionary[VideoInfo, dict[object, Sample | None]] = WeakKeyDictionary()


def describe(click: Click) -> str:
    return f"The {click.marker} click at {click.x_px:g},{click.y_px:g} on frame {click.frame}"


def check_clicks(clicks: Sequence[Click], video: VideoInfo, bounds: Box) -> None:
    for click in clicks:
        where = f"{describe(click)} of {video.path}"
        if click.marker not in MARKERS:
            raise InputError(f"{where} names no marker. Use one of {', '.join(MARKERS)}.")
        if not 0 <= click.frame < video.frame_count:
            raise InputError(f"{where} is outside the video. Use a frame from 0 to {video.frame_count - 1}.")
        if not (-0.5 <= click.x_px < video.width and -0.5 <= click.y_px < video.height):
            raise InputError(
                f"{where} is outside the picture, which is {video.width} x {video.height} pixels when upright. "
                "Count x from the left and y from the top."
            )
        if not (bounds[0] - 0.5 <= click.x_px < bounds[2] and bounds[1] - 0.5 <= click.y_px < bounds[3]):
            raise InputError(f"{where} is outside the region to search. Widen ⟦roi⟧, or leave it out.")


def sample_click(reader: VideoReader, click: Click, others: Sequence[complex], space: ColorSpace) -> Sample | None:
    """`sample_marker`, worked out once: discovery tries a click, and then tries it out, before it is used."""
    known, key = _samples.setdefault(reader.info, {}), (click, tuple(others), space)
    if key not in known:
        known[key] = sample_marker(reader.frame(click.frame), complex(click.x_px, click.y_px), others, space)
    return known[key]


def sample_marker(frame: Frame, at: complex, others: Sequence[complex], space: ColorSpace) -> Sample | None:
    """The marker under a click, if there is one. `others` are the frame's other clicks: their markers may touch it."""
    side = min(frame.width, frame.height)
    step = max(1, round(side / 1000))
    half = max(24, int(0.17 * side))
    x0, y0 = max(0, round(at.real) - half), max(0, round(at.imag) - half)
    rgb = frame.rgb_window(x0, y0, round(at.real) + half, round(at.imag) + half, step)
    x_px, y_px = x0 + step * np.arange(rgb.shape[1]), y0 + step * np.arange(rgb.shape[0])[:, None]

    def squared_px(place: complex) -> Floats:
        return np.asarray((x_px - place.real) ** 2 + (y_px - place.imag) ** 2)

    from_click = squared_px(at)
    own = np.ones(from_click.shape, bool)
    for other in others:
        own &= from_click <= squared_px(other)
    widths = [max(5, int(share * side / step)) for share in _WIDTHS]
    sample = None
    for slack_px in (max(2.5, side / 300), max(6, side / 110)):
        near = own & (from_click <= slack_px**2)
        if near.any() and (found := _best_patch(rgb, near, own, widths, space)):
            patch, white, burnt_core = found
            rows, columns = _places(patch.pixels)
            points = x_px[columns] + 1j * y_px[rows, 0]
            offsets = points - points.mean()
            spread, stretch = np.mean(np.abs(offsets) ** 2) + step * step / 6, abs(np.mean(offsets**2))
            sizes_px = math.sqrt(2 * (spread - stretch)), math.sqrt(2 * (spread + stretch))
            sample = Sample(complex(points.mean()), _look_of(patch.color, patch.contrast, *sizes_px, white, burnt_core))
            break
    if sample and sample.look.burnt_core:
        return sample
    disc = _disc_at(frame, at, others, space)
    return disc if disc and not (sample and (_is_same(sample, disc) or _is_part(sample.look, disc.look))) else sample


def _disc_at(frame: Frame, at: complex, others: Sequence[complex], space: ColorSpace) -> Sample | None:
    """A marker known by its outline alone: one that lies on something of its own colour, or runs into it."""
    side = min(frame.width, frame.height)
    radii = np.geomspace(2.5, max(6.0, _WIDTHS[2] * side / 2), 7)
    half = int(4 * radii[-1])
    x0, y0 = max(0, round(at.real) - half), max(0, round(at.imag) - half)
    picture = weighted(frame.yuv_window(x0, y0, round(at.real) + half, round(at.imag) + half))
    corner = complex(x0, y0)
    guesses = at - corner + radii[:, None] * np.array([0, 0.5, 0.5j, -0.5, -0.5j])
    discs = fit_discs(picture, guesses.ravel(), np.repeat(radii, guesses.shape[1]), rounds=4)
    off_px = np.abs(discs.at + corner - at)
    fit = (discs.raggedness < _ROUND) & (discs.shown > 0.75) & (off_px < discs.radius) & (discs.radius > 2)
    for other in others:
        fit &= np.abs(discs.at + corner - other) > np.maximum(off_px, discs.radius)
    if not fit.any():
        return None
    best = int(np.argmax(fit * discs.contrast / (discs.raggedness + _ROUND)))
    rgb = np.clip(frame.yuv_to_rgb @ [*discs.color[best], 1], 0, 255)
    color = color_of(rgb[0], rgb[1], rgb[2], space)
    white = _is_pale(color)
    level = float(np.min(likeness_rows(None if white else color[0], space) @ rgb))
    if level < (_DIMMEST_WHITE if white else _LEAST_CONTRAST) or (not white and _is_warm(color) and color[1] < 0.7):
        return None
    radius_px = 1.07 * float(discs.radius[best])
    return Sample(corner + complex(discs.at[best]), _look_of(color, 0.7 * level, radius_px, radius_px, white, False))


def _is_same(sample: Sample, disc: Sample) -> bool:
    look, radius_px = sample.look, disc.look.radius_px
    return (
        abs(sample.at - disc.at) < 0.3 * radius_px
        and 0.7 * radius_px < look.radius_px <= look.half_length_px < 1.5 * radius_px
    )


def _is_part(patch: MarkerLook, disc: MarkerLook) -> bool:
    """The end of a band of tape is round too, and has the colour of the rest."""
    return (
        not (patch.is_white or disc.is_white)
        and disc.radius_px < 0.8 * patch.radius_px
        and hue_gap_deg(patch.middle_hue_deg, disc.middle_hue_deg) < 10
        and disc.saturation[0] < 1.15 * patch.saturation[0]
        and abs(disc.value[0] - patch.value[0]) < 0.2 * patch.value[0]
    )


def _is_pale(color: Color) -> bool:
    """As lamps tint white one way, and daylight the other."""
    cool = _COOL_HUES_DEG[0] < color[0] < _COOL_HUES_DEG[1]
    return color[1] < (0.33 if cool or _is_warm(color) else 0.24)


def _best_patch(
    rgb: Bytes, near: Bools, own: Bools, widths: list[int], space: ColorSpace
) -> tuple[_Patch, bool, bool] | None:
    """The marker's pixels, whether it is white, and whether it is a lamp with a white core."""
    white = _patch(rgb, likeness(rgb, likeness_rows(None, space)), near, own, widths[:4], space)
    colored = _colored_patch(rgb, near, own, widths, space, 0)
    if white:
        core_px = 2 * math.sqrt(white.pixels.sum() / math.pi)
        rim = cv2.dilate(white.pixels.astype(np.uint8), square(5)).astype(bool)
        halo = _colored_patch(rgb, rim & own, own, widths, space, int(core_px + 3))
        is_lamp = halo and halo.contrast > max(60, 0.45 * white.contrast) and white.color[1] < 0.6 * halo.color[1]
        if halo and is_lamp and halo.pixels[white.pixels].mean() > 0.8 and _rings(halo.pixels, white.pixels):
            return halo, False, True
    if colored and not _is_skin(colored) and not (white and _is_white_after_all(colored, white, near)):
        return colored, False, False
    return (white, True, False) if white else None


def _is_warm(color: Color) -> bool:
    return _WARM_HUES_DEG[0] < color[0] < _WARM_HUES_DEG[1]


def _is_skin(patch: _Patch) -> bool:
    return _is_warm(patch.color) and patch.color[1] < 0.75 and patch.contrast < 2 * _LEAST_CONTRAST


def _is_white_after_all(colored: _Patch, white: _Patch, near: Bools) -> bool:
    saturation = colored.color[1]
    if white.color[1] < 0.6 * saturation:  # two things: a ball on a coloured limb, or a marker with a highlight
        on_limb = colored.pixels.sum() > 4 * white.pixels.sum()
        if not on_limb and colored.pixels[white.pixels].mean() < 0.5:  # side by side
            return bool(white.pixels[near].sum() > colored.pixels[near].sum())
        return colored.contrast < (1.25 if on_limb else 0.55) * white.contrast
    if _is_warm(colored.color):
        return saturation < 0.6 and white.contrast > 0.8 * colored.contrast
    return _is_pale(colored.color)


def _rings(halo: Bools, core: Bools) -> bool:
    off_centre = np.linalg.norm(np.argwhere(halo).mean(axis=0) - np.argwhere(core).mean(axis=0))
    return bool(halo.sum() < 14 * core.sum() and off_centre < 0.2 * math.sqrt(halo.sum()))


def _colored_patch(
    rgb: Bytes, near: Bools, own: Bools, widths: list[int], space: ColorSpace, hole_px: int
) -> _Patch | None:
    pixels = rgb[_places(near)].astype(float)
    chroma = np.ptp(pixels, axis=1)
    red, green, blue = pixels[chroma >= 0.85 * chroma.max()].mean(axis=0)
    level = likeness(rgb, likeness_rows(color_of(red, green, blue, space)[0], space))
    return _patch(rgb, level, near, own, widths, space, hole_px)


def _patch(
    rgb: Bytes, level: Bytes, near: Bools, own: Bools, widths: list[int], space: ColorSpace, hole_px: int = 0
) -> _Patch | None:
    """The patch at the click that stands out on every side. Wider ones are tried for as long as they stand out more."""
    closed = cv2.morphologyEx(level, cv2.MORPH_CLOSE, square(hole_px)) if hole_px else level
    smooth = cv2.GaussianBlur(closed, (3, 3), 0.6)
    best, middle_level = None, 0.0
    for width in widths:
        ground = cv2.morphologyEx(smooth, cv2.MORPH_OPEN, square(width))
        relief = cv2.subtract(smooth, ground)
        peak = np.unravel_index(np.argmax(relief * near), relief.shape)
        top = float(relief[peak])
        if top < _LEAST_CONTRAST:
            continue
        for _ in range(2):  # the click may be on the marker's dim edge
            labels = cv2.connectedComponents(((relief > 0.45 * top) & own).astype(np.uint8))[1]
            pixels = labels == labels[peak]
            top = min(float(np.percentile(relief[pixels], 95)), 2.0 * float(relief[peak]))
        if best and top < 1.12 * best.contrast:
            break
        rows, columns = _places(pixels)
        extent = max(np.ptp(rows), np.ptp(columns)) + 1
        around = cv2.dilate(pixels.astype(np.uint8), square(7)).astype(bool)
        stands_alone = ground[around].max() < 0.88 * smooth[pixels].max()
        of_a_piece = np.median(smooth[pixels]) > 0.73 * middle_level
        if stands_alone and of_a_piece and len(rows) >= 4 and extent < min(5 * width, 3.2 * math.sqrt(len(rows))):
            middle_level = middle_level or float(np.median(smooth[pixels]))
            strong = pixels & (level >= 0.7 * np.percentile(level[pixels], 95))
            red, green, blue = rgb[_places(strong)].mean(axis=0)
            best = _Patch(pixels, top, color_of(red, green, blue, space))
    return best


def _places(pixels: Bools) -> tuple[Ints, Ints]:
    """As `np.nonzero`, which is several times slower on a picture."""
    return np.divmod(np.flatnonzero(pixels), pixels.shape[1])


def _look_of(
    color: Color, contrast: float, radius_px: float, half_length_px: float, white: bool, burnt_core: bool
) -> MarkerLook:
    hue, saturation, value = color
    if white:
        hue_deg, saturations = (0.0, 360.0), (0.0, min(1.0, saturation + 0.3))
    else:
        hue_deg = ((hue - _HUE_MARGIN_DEG) % 360, (hue + _HUE_MARGIN_DEG) % 360)
        saturations = ((0.15 if burnt_core else LEAST_SATURATION) * saturation, 1.0)
    return MarkerLook(
        hue_deg=(round(float(hue_deg[0]), 1), round(float(hue_deg[1]), 1)),
        saturation=(round(float(saturations[0]), 3), round(float(saturations[1]), 3)),
        value=(round(LEAST_VALUE * float(value), 3), 1.0),
        radius_px=round(radius_px, 2),
        half_length_px=round(half_length_px, 2),
        contrast=round(contrast / 255, 3),
        burnt_core=burnt_core,
    )
