"""Telling whether a round patch of one colour lies at a place, whatever is round it.

Rays go out from the place. Along each, the colour passes from the middle's to that ray's own background, so a marker
that lies half on skin and half on cloth has its edge found on both. A circle is then fitted to the edges.
"""

from typing import NamedTuple

import cv2
import numpy as np

from markertrack.base.arrays import Bools, Floats
from markertrack.tracking.repair.filling import Points
from markertrack.video.planes import Yuv

_RAYS = np.exp(2j * np.pi * np.arange(16) / 16)
_STEP = 0.13
_REACHES = 0.2 + _STEP * np.arange(13)  # in radii
_STEPS = np.full(len(_REACHES), _STEP, np.float32)
_ENDS = np.array([_REACHES < 0.5, _REACHES > 1.45], np.float32) / 3  # averages a ray's two colours
_EVENLY = np.full(len(_RAYS), 1 / len(_RAYS), np.float32)
_SAMPLES = (_RAYS[:, None] * _REACHES).astype(np.complex64)
_BASIS = np.column_stack([np.ones(len(_RAYS)), _RAYS.real, _RAYS.imag])
_PRODUCTS = (_BASIS[:, :, None] * _BASIS[:, None]).reshape(len(_RAYS), 9)
_DAMPING = 0.1 * np.eye(3)
CHANNEL_WEIGHTS = np.array([0.6, 1, 1], np.float32)  # folds and shadows change brightness, and leave colour alone
_PLAIN_EDGE = 16.0  # a difference of colour, out of 255, across which an edge can be placed
_RAGGED = 0.15  # of the radius
_LEAST_SHOWN = 0.62


class Discs(NamedTuple):
    at: Points
    radius: Floats
    color: Floats  # Y, U and V
    contrast: Floats  # across the fainter part of the edge
    raggedness: Floats  # how far the edge strays from the circle, in radii
    shown: Floats  # the share of the circle along which there is an edge

    @property
    def whole(self) -> Bools:
        return (self.raggedness < _RAGGED) & (self.shown > _LEAST_SHOWN)


def weighted(yuv: Yuv) -> cv2.typing.MatLike:
    """The planes as one picture, in which distances are differences of colour."""
    return cv2.merge((cv2.convertScaleAbs(yuv[0], alpha=float(CHANNEL_WEIGHTS[0])), yuv[1], yuv[2]))


def fit_discs(picture: cv2.typing.MatLike, at: Points, radius: Floats, rounds: int = 2) -> Discs:
    """The discs nearest to those guessed, in a `weighted` picture and its pixels."""
    for _ in range(rounds):
        discs = _fitted(picture, at, radius)
        at, radius = discs.at, discs.radius
    return discs


def _fitted(picture: cv2.typing.MatLike, at: Points, radius: Floats) -> Discs:
    places = (at[:, None, None] + radius[:, None, None] * _SAMPLES).astype(np.complex64)
    grid = places.view(np.float32).reshape(len(at), -1, 2)
    colors = cv2.remap(picture, grid, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    colors = colors.reshape(*places.shape, 3).astype(np.float32)
    ends = _ENDS @ colors
    inner, outer = _EVENLY @ ends[:, :, 0], ends[:, :, 1]
    across = inner[:, None] - outer
    squares = np.einsum("nrc,nrc->nr", across, across) + 1e-3
    across *= (2.5 / squares)[..., None]  # steep, so that a ball's shading does not move its edge
    shares = (colors @ across[..., None])[..., 0] - (np.einsum("nrc,nrc->nr", outer, across) + 0.75)[..., None]
    within = np.minimum.accumulate(np.minimum(np.maximum(shares, 0), 1), axis=2)
    edges = within @ _STEPS + (_REACHES[0] - _STEP / 2 - 1)

    plain = np.minimum(squares / _PLAIN_EDGE**2, 1) ** 2
    weights = plain
    for _ in range(2):  # the second time without the rays that met something else
        normal = (weights @ _PRODUCTS).reshape(-1, 3, 3) + _DAMPING
        circle = np.linalg.solve(normal, ((weights * edges) @ _BASIS)[..., None])[..., 0]
        misses = (edges - circle @ _BASIS.T) ** 2
        weights = plain / (1 + misses / _RAGGED**2)
    total = plain.sum(axis=1) + 1e-6
    unsettled = 0.15 * (circle * circle).sum(axis=1)
    return Discs(
        at + radius * (circle[:, 1] + 1j * circle[:, 2]),
        radius * np.maximum(1 + circle[:, 0], 0.5),
        inner / CHANNEL_WEIGHTS,
        np.sqrt(np.sort(squares, axis=1)[:, len(_RAYS) // 4]),
        np.sqrt((plain * np.minimum(misses, 0.1)).sum(axis=1) / total + unsettled),
        total / len(_RAYS),
    )
