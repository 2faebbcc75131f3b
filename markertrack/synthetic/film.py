"""Draw the synthetic walker and write it as a video."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import cv2
import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.progress import Progress, no_progress
from markertrack.synthetic.walk import Walk
from markertrack.video import write_video

Color = tuple[int, int, int]

COLORS: dict[str, Color] = {
    "shoulder": (235, 70, 215),
    "hip": (235, 40, 35),
    "knee": (45, 215, 70),
    "ankle": (250, 220, 40),
    "heel": (50, 110, 250),
    "toe": (40, 220, 225),
}
MARKER_RADIUS_M = 0.016
_WALL, _FLOOR, _BELT, _BELT_MARK = (205, 207, 210), (160, 158, 155), (72, 74, 78), (104, 106, 110)
_SUIT, _SHIRT, _FAR_SUIT, _SHOE, _HEAD = (34, 36, 42), (52, 56, 64), (84, 87, 94), (20, 20, 22), (128, 124, 122)
_SHIFT = 4  # OpenCV draws to a sixteenth of a pixel


def film_walk(
    path: Path,
    walk: Walk,
    *,
    colors: Mapping[str, Color] | None = None,
    marker_radius_px: float | None = None,
    suit: Color = _SUIT,
    retouch: Callable[[int, Bytes], object] | None = None,
    progress: Progress = no_progress,
) -> None:
    """Only the markers in `colors` are worn. `retouch(frame_number, rgb)` may draw more on each picture."""
    worn = COLORS if colors is None else colors
    radius_px = marker_radius_px or MARKER_RADIUS_M * walk.px_per_m
    room = _room(walk)

    def pictures() -> Iterator[Bytes]:
        for number, points_px in enumerate(walk.tracks.xy_px):
            progress("Drawing the synthetic walk", number / len(walk.tracks.xy_px))
            rgb = room.copy()
            _draw_belt_marks(rgb, walk, number)
            _draw_walker(rgb, points_px, walk.far_xy_px[number], walk.px_per_m, suit)
            for marker, centre_px in zip(walk.tracks.markers, points_px, strict=True):
                if marker in worn:
                    draw_disc(rgb, centre_px, radius_px, worn[marker])
            if retouch:
                retouch(number, rgb)
            yield rgb

    write_video(path, pictures(), times_s=walk.tracks.time_s, preset="superfast")


def draw_disc(rgb: Bytes, centre_px: Floats, radius_px: float, color: Color) -> None:
    """A disc whose soft edge puts its centre exactly where it is asked for."""
    if not np.isfinite(centre_px).all():
        return
    x0, y0 = np.maximum(np.floor(centre_px - radius_px - 1), 0).astype(int)
    x1, y1 = np.maximum(np.ceil(centre_px + radius_px + 2), 0).astype(int)
    patch = rgb[y0:y1, x0:x1]
    y, x = np.indices(patch.shape[:2])
    cover = (radius_px + 0.5 - np.hypot(x + x0 - centre_px[0], y + y0 - centre_px[1])).clip(0, 1)[..., None]
    patch[:] = np.rint(patch + cover * (np.array(color) - patch))


def _room(walk: Walk) -> Bytes:
    shade = np.linspace(1.05, 0.92, walk.height)[:, None, None]
    rgb = np.ascontiguousarray(np.broadcast_to(shade * _WALL, (walk.height, walk.width, 3)), np.uint8)
    floor_y, deck_px = round(walk.floor_y_px), round(0.06 * walk.px_per_m)
    rgb[floor_y - deck_px :] = _FLOOR
    if walk.belt_px.any():
        ends = [(walk.width / 2 + side * 0.85 * walk.px_per_m, floor_y + deck_px / 2) for side in (-1, 1)]
        _draw_limb(rgb, np.array(ends), deck_px, _BELT)
    size = walk.height / 900
    corner = (round(20 * size), round(40 * size))
    cv2.putText(rgb, "Synthetic walker", corner, cv2.FONT_HERSHEY_SIMPLEX, size, _FAR_SUIT, 1, cv2.LINE_AA)
    return rgb


def _draw_belt_marks(rgb: Bytes, walk: Walk, number: int) -> None:
    if not walk.belt_px.any():
        return
    length_px = 1.6 * walk.px_per_m
    run_px = walk.belt_px[number] * (1 if walk.facing == "left" else -1)
    for x in (np.arange(4) * length_px / 4 + run_px) % length_px + (walk.width - length_px) / 2:
        y = walk.floor_y_px + 0.03 * walk.px_per_m
        _draw_limb(rgb, np.array([(x - 0.03 * walk.px_per_m, y), (x, y)]), 0.008 * walk.px_per_m, _BELT_MARK)


def _draw_walker(rgb: Bytes, near_px: Floats, far_px: Floats, px_per_m: float, suit: Color) -> None:
    if not np.isfinite(near_px + far_px).all():
        return
    shoulder, hip = near_px[:2]
    _draw_leg(rgb, far_px, px_per_m, _FAR_SUIT, _FAR_SUIT)
    head = shoulder + 0.42 * (shoulder - hip)
    _draw_limb(rgb, np.array([shoulder, head]), 0.09 * px_per_m, _HEAD)
    draw_disc(rgb, head, 0.1 * px_per_m, _HEAD)
    _draw_limb(rgb, np.array([shoulder, hip]), 0.21 * px_per_m, _SHIRT if suit == _SUIT else suit)
    _draw_leg(rgb, near_px, px_per_m, suit, _SHOE)


def _draw_leg(rgb: Bytes, points_px: Floats, px_per_m: float, suit: Color, shoe: Color) -> None:
    _, hip, knee, ankle, heel, toe = points_px
    _draw_limb(rgb, np.array([hip, knee]), 0.14 * px_per_m, suit)
    _draw_limb(rgb, np.array([knee, ankle]), 0.09 * px_per_m, suit)
    foot = np.array([ankle, heel, toe + 0.18 * (toe - heel), ankle])
    cv2.fillConvexPoly(rgb, _fixed_point(foot), shoe, cv2.LINE_AA, _SHIFT)
    _draw_limb(rgb, foot, 0.05 * px_per_m, shoe)


def _draw_limb(rgb: Bytes, path_px: Floats, width_px: float, color: Color) -> None:
    cv2.polylines(rgb, [_fixed_point(path_px)], False, color, max(1, round(width_px)), cv2.LINE_AA, _SHIFT)


def _fixed_point(points_px: Floats) -> cv2.typing.MatLike:
    return np.asarray(np.rint(points_px * 2**_SHIFT), np.int32)
