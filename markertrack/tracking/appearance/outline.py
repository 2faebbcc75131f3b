"""A closer look for a round marker, by its outline, where it does not stand out from everything round it."""

import colorsys

import cv2
import numpy as np

from markertrack.base.arrays import Floats
from markertrack.tracking.appearance.discs import CHANNEL_WEIGHTS, Discs, fit_discs, weighted
from markertrack.tracking.appearance.profile import LEAST_SATURATION, LEAST_VALUE, MarkerLook
from markertrack.tracking.following import costs
from markertrack.video import Frame

_SAMPLED_RADIUS = 4.5  # larger markers are looked at in fewer pixels
_LONGEST = 1.6  # times its width: anything longer is tape
_MOST_GUESSES = 4
_GROWTH_SIGMA, _RAGGED_SIGMA = 0.1, 0.07
_COLOR_SIGMA, _COLOR_SIGMA_SHARE = 7.0, 0.17  # out of 255, and of the marker's own colourfulness
_NEAR_SIGMAS = 3.0
_WHITE_SIGMA = 12.0


class Outline:
    """The size and the colour of a marker's disc, learned where it is plain to see."""

    def __init__(self, look: MarkerLook) -> None:
        self._look = look
        self._radius_px = 0.93 * look.radius_px
        self._step = max(1, int(look.radius_px / _SAMPLED_RADIUS))
        self._color: Floats | None = None
        self._lessons = 0
        self._roundness = 0.7 * (look.half_length_px < _LONGEST * look.radius_px)

    @property
    def is_round(self) -> bool:
        return self._roundness > 0.4 and not self._look.burnt_core

    @property
    def radius_px(self) -> float:
        return self._radius_px

    def learn(self, frame: Frame, at: complex) -> None:
        if self._look.burnt_core:
            return
        picture, corner = self._window(frame, at, 0)
        disc = self._fit(picture, corner, np.array([at]))
        whole = disc.whole[0] and abs(disc.at[0] - at) < 0.4 * self._radius_px
        self._roundness += 0.2 * (whole - self._roundness)
        if whole:
            self._lessons += 1
            rate = max(1 / self._lessons, 0.3)
            self._radius_px += rate * (float(disc.radius[0]) - self._radius_px)
            known = disc.color[0] if self._color is None else self._color
            self._color = known + rate * (disc.color[0] - known)

    def near(
        self, frame: Frame, centre: complex, reach_px: float, most: int = _MOST_GUESSES
    ) -> list[tuple[complex, float]]:
        """The whole discs that might be the marker, each with the cost of its looks."""
        if not (-reach_px < centre.real < frame.width + reach_px and -reach_px < centre.imag < frame.height + reach_px):
            return []
        picture, corner = self._window(frame, centre, reach_px)
        radius = self._radius_px / self._step
        if min(picture.shape[:2]) < 2 * radius:
            return []
        color, sigma = self._usual_color(frame)
        gaps = cv2.absdiff(picture, (*(color * CHANNEL_WEIGHTS).tolist(), 0)).astype(np.float32)  # type: ignore[call-overload]
        closeness = np.maximum(
            1 - np.sqrt(cv2.transform(gaps * gaps, np.ones((1, 3)))) / (1.5 * _NEAR_SIGMAS * sigma), 0
        )
        middle = cv2.GaussianBlur(closeness, (0, 0), 0.45 * radius)
        relief = middle - 0.8 * cv2.blur(closeness, (int(3.4 * radius) | 1,) * 2)
        peaks = (relief >= cv2.dilate(relief, np.ones((int(radius) | 1,) * 2, np.uint8))) & (middle > 0.25)
        rows, columns = np.nonzero(peaks & (relief > 0.12))
        guesses = corner + self._step * (columns + 1j * rows)
        offs = np.abs(guesses - centre) / (reach_px + self._radius_px)
        best = np.argsort(0.3 * offs - relief[rows, columns])
        if not len(best := best[offs[best] < 1.2][:most]):
            return []
        found: list[tuple[complex, float]] = []
        discs = self._fit(picture, corner, guesses[best])
        for at, cost in sorted(
            zip(discs.at.tolist(), self._costs(discs, frame).tolist(), strict=True), key=lambda d: d[1]
        ):
            if cost < costs.NO_DISC and all(abs(at - other) > self._radius_px for other, _ in found):
                found.append((at, cost))
        return found

    def _costs(self, discs: Discs, frame: Frame) -> Floats:
        color, sigma = self._usual_color(frame)
        sigmas = (
            np.log(discs.radius / self._radius_px) / (_GROWTH_SIGMA + 0.1 / (1 + self._lessons)),
            np.linalg.norm((discs.color - color) * CHANNEL_WEIGHTS, axis=1) / sigma,
            discs.raggedness / _RAGGED_SIGMA,
        )
        return np.where(discs.whole, 0.5 * (np.maximum(np.abs(sigmas) - 1, 0) ** 2).sum(axis=0), np.inf)

    def _usual_color(self, frame: Frame) -> tuple[Floats, float]:
        """In the file's own coding, with its scatter. Until it is learned, the one that the limits were set round."""
        look = self._look
        if self._color is None:
            saturation = 0.0 if look.is_white else min(1.0, look.saturation[0] / LEAST_SATURATION)
            rgb = colorsys.hsv_to_rgb(look.middle_hue_deg / 360, saturation, min(1.0, look.value[0] / LEAST_VALUE))
            self._color = np.linalg.solve(frame.yuv_to_rgb[:, :3], 255 * np.array(rgb) - frame.yuv_to_rgb[:, 3])
        colorfulness = float(np.hypot(*(self._color[1:] - 128)))
        return self._color, _WHITE_SIGMA if look.is_white else _COLOR_SIGMA + _COLOR_SIGMA_SHARE * colorfulness

    def _window(self, frame: Frame, centre: complex, reach_px: float) -> tuple[cv2.typing.MatLike, complex]:
        half = int(reach_px + 2.5 * self._radius_px + 2)
        x, y = min(max(int(centre.real), 0), frame.width - 1), min(max(int(centre.imag), 0), frame.height - 1)
        x0, y0 = max(x - half, 0), max(y - half, 0)
        return weighted(frame.yuv_window(x0, y0, x + half + 1, y + half + 1, self._step)), complex(x0, y0)

    def _fit(self, picture: cv2.typing.MatLike, corner: complex, guesses: np.ndarray) -> Discs:
        discs = fit_discs(picture, (guesses - corner) / self._step, np.full(len(guesses), self._radius_px / self._step))
        return discs._replace(at=corner + self._step * discs.at, radius=self._step * discs.radius)
