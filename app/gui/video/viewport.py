"""Between the picture's pixels and the screen's, under zoom and pan. No Qt."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import Tracks
from markertrack.trial import Source

Place = TypeVar("Place", float, Floats)
MOST_ZOOM = 16.0


@dataclass
class Viewport:
    """A picture's pixel (0, 0) is the centre of its top-left one, so its edge is at -0.5."""

    left_px: float
    top_px: float
    width_px: float
    height_px: float
    screen_width: float = 1.0
    screen_height: float = 1.0
    zoom: float = 1.0
    across: float = 0.5  # the share of the picture that lies left of the screen's centre
    down: float = 0.5

    @classmethod
    def of(cls, source: Source, *legs: Tracks) -> "Viewport":
        """The video's picture or, in a trial without one, a box round the tracks."""
        points = [leg.xy_px[np.isfinite(leg.xy_px).all(axis=2)] for leg in legs if source.kind != "video"]
        known = np.concatenate([np.empty((0, 2)), *points])
        if not len(known):
            return cls(-0.5, -0.5, source.width or 16, source.height or 9)
        low, size = known.min(axis=0), np.ptp(known, axis=0)
        margin = 0.12 * size.max() or 1.0
        return cls(*(low - margin).tolist(), *(size + 2 * margin).tolist())

    @property
    def scale(self) -> float:
        return self.zoom * min(self.screen_width / self.width_px, self.screen_height / self.height_px)

    @property
    def box(self) -> tuple[float, float, float, float]:
        """The whole picture on the screen: left, top, width, height."""
        width, height = self.width_px * self.scale, self.height_px * self.scale
        left, top = self.screen_width / 2 - self.across * width, self.screen_height / 2 - self.down * height
        return round(left), round(top), width, height

    def to_screen(self, x_px: Place, y_px: Place) -> tuple[Place, Place]:
        left, top, _, _ = self.box
        return left + (x_px - self.left_px) * self.scale, top + (y_px - self.top_px) * self.scale

    def to_picture(self, x: float, y: float) -> tuple[float, float]:
        left, top, _, _ = self.box
        return self.left_px + (x - left) / self.scale, self.top_px + (y - top) / self.scale

    def holds(self, x_px: float, y_px: float) -> bool:
        return self.clamped(x_px, y_px) == (x_px, y_px)

    def clamped(self, x_px: float, y_px: float) -> tuple[float, float]:
        left, top = self.left_px + 0.5, self.top_px + 0.5
        return min(max(x_px, left), left + self.width_px - 1), min(max(y_px, top), top + self.height_px - 1)

    def zoom_by(self, factor: float, x: float, y: float) -> None:
        """What is at (x, y) on the screen stays there."""
        held = self.to_picture(x, y)
        self.zoom = min(max(self.zoom * factor, 1.0), MOST_ZOOM)
        now_x, now_y = self.to_screen(*held)
        self.pan(x - now_x, y - now_y)

    def pan(self, right: float, down: float) -> None:
        _, _, width, height = self.box
        self.across = _within(self.across - right / width, self.screen_width / width)
        self.down = _within(self.down - down / height, self.screen_height / height)

    def follow(self, before_x_px: Floats, now_x_px: Floats) -> None:
        """Pan after markers that were in view and have left it at a side."""
        before, now = (self.to_screen(x_px, x_px)[0][np.isfinite(x_px)] for x_px in (before_x_px, now_x_px))
        was_shown, is_shown = (((x >= 0) & (x <= self.screen_width)).any() for x in (before, now))
        if was_shown and not is_shown and len(now):
            self.pan(self.screen_width / 2 - float(now.mean()), 0)


def _within(centre: float, shown_share: float) -> float:
    half = min(shown_share / 2, 0.5)
    return min(max(centre, half), 1 - half)
