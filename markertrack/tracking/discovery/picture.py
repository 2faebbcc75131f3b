"""A picture of what discovery made of a frame, for the operator to check."""

from collections.abc import Sequence
from itertools import pairwise

import cv2

from markertrack.base.arrays import Bytes
from markertrack.base.tracks import REQUIRED_MARKERS
from markertrack.tracking.appearance.clicks import Click
from markertrack.tracking.discovery.specks import Speck
from markertrack.video import Frame

_WIDEST_PX, _NARROWEST_PX = 1920, 720
_MOST_PASSED_OVER = 12
_NAMED, _PASSED_OVER, _EDGE = (255, 225, 60), (120, 215, 255), (0, 0, 0)


def picture_of(frame: Frame, guess: Sequence[Click], specks: Sequence[Speck]) -> Bytes:
    """The guess by name, and the plainest other specks. Each has its place in the frame's own pixels, to be copied."""
    rgb = frame.scaled(min(max(frame.width, _NARROWEST_PX), _WIDEST_PX)).copy()
    scale, size = rgb.shape[1] / frame.width, max(0.5, min(rgb.shape[:2]) / 1400)
    ring_px, line_px = round(24 * size), round(30 * size)
    written: list[tuple[int, int, int]] = []

    def pixel(at: complex) -> tuple[int, int]:
        return round(scale * at.real), round(scale * at.imag)

    def write(text: str, x: int, y: int, color: tuple[int, int, int]) -> None:
        width = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, size, 1)[0][0]
        cv2.rectangle(rgb, (x - 2, y - round(0.75 * line_px)), (x + width + 2, y + line_px // 4), _EDGE, cv2.FILLED)
        cv2.putText(rgb, text, (x, y), cv2.FONT_HERSHEY_SIMPLEX, size, color, 1, cv2.LINE_AA)
        written.append((x, x + width, y))

    def mark(at: complex, text: str, color: tuple[int, int, int]) -> None:
        x, y = pixel(at)
        cv2.circle(rgb, (x, y), ring_px, _EDGE, 4, cv2.LINE_AA)
        cv2.circle(rgb, (x, y), ring_px, color, 2, cv2.LINE_AA)
        width = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, size, 1)[0][0]
        free = [
            (left, y + lines * line_px)
            for lines in (0, 1, -1, 2, -2, 3, -3)
            for left in (x + 2 * ring_px, x - 2 * ring_px - width)
            if 0 <= left < rgb.shape[1] - width
            and line_px <= y + lines * line_px < len(rgb) - 4
            and all(
                abs(y + lines * line_px - row) >= line_px or left > end + 4 or left + width < start - 4
                for start, end, row in written
            )
        ]
        left, row = free[0] if free else (x + 2 * ring_px, y)
        edge = x + (ring_px if left > x else -ring_px)
        cv2.line(rgb, (edge, y), (left if left > x else left + width, row - line_px // 4), color, 1, cv2.LINE_AA)
        write(text, left, row, color)

    named = {click.marker: complex(click.x_px, click.y_px) for click in guess}
    others = [speck for speck in specks if all(abs(speck.at - at) > 2 * speck.radius_px for at in named.values())]
    others = sorted(others, key=lambda speck: -speck.clarity)[:_MOST_PASSED_OVER]
    for x, y in map(pixel, (*named.values(), *(speck.at for speck in others))):  # no label may cover a ring
        written += [(x - ring_px, x + ring_px, y), (x - ring_px, x + ring_px, y + line_px // 2)]
    write(f"Frame {frame.index}. Yellow: the best guess. Blue: passed over.", 8, line_px, (255, 255, 255))
    for upper, lower in pairwise(named[name] for name in REQUIRED_MARKERS if name in named):
        inset = ring_px / scale * (lower - upper) / abs(lower - upper)
        cv2.line(rgb, pixel(upper + inset), pixel(lower - inset), _NAMED, 1, cv2.LINE_AA)
    for name, at in named.items():
        mark(at, f"{name}={at.real:.0f},{at.imag:.0f}", _NAMED)
    for speck in others:
        mark(speck.at, f"{speck.at.real:.0f},{speck.at.imag:.0f}", _PASSED_OVER)
    return rgb
