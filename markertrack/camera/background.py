"""Following the background from one small grey picture to later ones."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from markertrack.base.arrays import Bytes, Floats
from markertrack.camera.plane import mapped

_CELLS = 10  # each way. One corner in each, so that a patterned shirt has no more votes than a plain wall of its size.
_WINDOW_PX = 13
_FAINTEST_CORNER = 1.5e-4  # OpenCV's smaller eigenvalue; compression noise on a plain wall stays below it
_FEWEST = 8
_AGREEING_PX = 0.6
_STILL_PX = 0.2
_LEAST_SPREAD = 0.11  # of the picture, in its narrower direction: a walker is a column and a belt is a row
_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.02)
_NINE = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]) * np.sqrt(1.5)

Corners = NDArray[np.float32]


class Match(NamedTuple):
    """Nine places that are spread as the background is, in the key picture and in a later one."""

    key_px: Floats
    later_px: Floats


class KeyPicture:
    """A picture that later ones are measured against directly, so that small errors do not add up."""

    def __init__(self, grey: Bytes, trusted_px: Corners | None = None) -> None:
        self._grey = grey
        self._brightness = _brightness(grey)
        self._size = np.array(grey.shape[::-1], float)
        self._corners = _corners(grey, trusted_px)
        self._homography: Floats = np.eye(3)
        self._most_agreeing = 0
        self._misses = np.zeros(len(self._corners), int)
        self.background_px: Corners | None = None  # where the corners that agreed lie in the last picture
        self.worn = False  # so much has changed that the last picture should take over

    def match(self, grey: Bytes, expected_shift_px: Floats) -> Match | None:
        """None where too little background can be followed."""
        self.worn, self.background_px = True, None
        if not self._spread(self._corners):
            return None
        guess = np.nan_to_num(mapped(self._corners.astype(float), self._homography) + expected_shift_px)
        level = cv2.convertScaleAbs(grey, alpha=self._brightness / _brightness(grey))  # lamps flicker
        found, status, _ = cv2.calcOpticalFlowPyrLK(
            self._grey,
            level,
            self._corners,
            guess.astype(np.float32),
            winSize=(_WINDOW_PX, _WINDOW_PX),
            maxLevel=2,
            criteria=_STOP,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        later = np.asarray(found, np.float32).reshape(-1, 2)
        followed = status.ravel().astype(bool)
        agreeing = followed & (np.abs(later - self._corners).max(axis=1) < _STILL_PX)
        homography: Floats | None = np.eye(3)
        if agreeing.sum() < 0.6 * followed.sum() or not self._spread(self._corners[agreeing]):
            if followed.sum() < _FEWEST:
                return None
            fitted, inliers = cv2.findHomography(
                self._corners[followed], later[followed], cv2.RANSAC, _AGREEING_PX, maxIters=300
            )
            moving = np.zeros_like(followed)
            moving[followed] = inliers.ravel() if fitted is not None else False
            if moving.sum() > 1.3 * agreeing.sum() or not self._spread(self._corners[agreeing]):
                homography, agreeing = np.asarray(fitted, float) if fitted is not None else None, moving
        if homography is None or not self._spread(self._corners[agreeing]):
            return None
        background = self._corners[agreeing].astype(float)
        places = background.mean(axis=0) + _NINE @ np.linalg.cholesky(np.cov(background.T)).T
        moved = mapped(places, homography)
        if not _is_rigid(places, moved):
            return None
        self._homography, self.background_px = homography, later[agreeing]
        self._most_agreeing = max(self._most_agreeing, int(agreeing.sum()))
        self.worn = bool(agreeing.sum() < 0.6 * self._most_agreeing or (np.abs(moved - places) > self._size / 8).any())
        # Corners on the walker or the belt keep disagreeing, and are dropped.
        self._misses = np.where(agreeing, 0, self._misses + 1)
        kept = self._misses < 4
        self._corners, self._misses = self._corners[kept], self._misses[kept]
        return Match(places, moved)

    def _spread(self, corners: Corners) -> bool:
        if len(corners) < _FEWEST:
            return False
        centred = (corners - corners.mean(axis=0)) / self._size
        (xx, xy), (_, yy) = centred.T @ centred / len(corners)
        return bool((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy) > _LEAST_SPREAD**2)


def _brightness(grey: Bytes) -> float:
    return max(float(cv2.mean(grey)[0]), 1.0)


def _is_rigid(before: Floats, after: Floats) -> bool:
    """Whether a turning camera can do this. A homography can also bend to join a belt with a wall."""
    a, b = ((points - points.mean(axis=0)) @ [1, 1j] for points in (before, after))
    misfit = np.abs(b - a * np.vdot(a, b) / np.vdot(a, a)).max()
    return bool(misfit < _AGREEING_PX + 0.35 * np.abs(after - before).mean())


def _corners(grey: Bytes, trusted_px: Corners | None) -> Corners:
    """The strongest corner of each cell, or the one there that has already moved with the background."""
    margin = _WINDOW_PX // 2
    height, width = ((side - 2 * margin) // _CELLS for side in grey.shape)
    if min(height, width) < 1:
        return np.empty((0, 2), np.float32)
    strength = cv2.cornerMinEigenVal(grey, 5)[margin : margin + _CELLS * height, margin : margin + _CELLS * width]
    if trusted_px is not None:
        x, y = (np.rint(trusted_px).astype(int) - margin).T
        inside = (x >= 0) & (y >= 0) & (x < strength.shape[1]) & (y < strength.shape[0])
        x, y = x[inside], y[inside]
        strength[y, x] += strength[y, x] > _FAINTEST_CORNER
    cells = strength.reshape(_CELLS, height, _CELLS, width).swapaxes(1, 2).reshape(_CELLS, _CELLS, -1)
    rows, columns = np.nonzero(cells.max(axis=2) > _FAINTEST_CORNER)
    down, across = np.divmod(cells.argmax(axis=2)[rows, columns], width)
    return (np.column_stack([columns * width + across, rows * height + down]) + margin).astype(np.float32)
