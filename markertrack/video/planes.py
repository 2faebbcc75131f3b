"""Upright windows cut straight from a decoder's Y, U and V planes."""

import re
from functools import lru_cache
from typing import Any, cast

import av
import cv2
import numpy as np
from av.video.plane import VideoPlane
from numpy.typing import NDArray

from markertrack.base.arrays import Bytes
from markertrack.video.color import coding_of, convert, yuv_to_rgb
from markertrack.video.geometry import Geometry

_PLANAR_YUV = re.compile(r"yuv[ja]?4[0-4][0-4]p(?:(9|10|12|14|16)le)?")
_WARP = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP

Yuv = tuple[Bytes, Bytes, Bytes]
Affine = tuple[float, ...]  # the two rows of a matrix from upright pixels to a plane's samples


class Planes:
    """Views of one picture's planes, which keep the picture alive."""

    __slots__ = ("_chroma_map", "_luma_map", "_sliceable", "_to_8_bits", "_u", "_upright_y", "_v", "_y", "to_rgb")

    def __init__(self, picture: av.VideoFrame, geometry: Geometry) -> None:
        coding = coding_of(picture)
        bits = _bit_depth(picture.format.name)
        if bits is None:  # RGB, grey, paletted or packed
            coding, bits = coding._replace(full_range=True), 8
            standard = coding.standard
            picture = convert(
                picture, "yuv444p", src_colorspace=standard, dst_colorspace=standard, dst_color_range="JPEG"
            )
        self.to_rgb = yuv_to_rgb(coding)
        self._to_8_bits = 0.5 ** (bits - 8)
        y, u, v = (samples(plane, bits) for plane in picture.planes[:3])
        self._luma_map, self._chroma_map = _maps(geometry, y.shape, u.shape)
        if geometry.field is not None:
            y, u, v = (plane[geometry.field :: 2] for plane in (y, u, v))
        self._y, self._u, self._v = y, u, v
        self._upright_y = _turned(y, self._luma_map)
        self._sliceable = self._upright_y is y and bits == 8 and self._chroma_map[0] == self._chroma_map[4] == 0.5

    def stored(self, x0: int, y0: int, x1: int, y1: int, step: int) -> tuple[Yuv, complex]:
        if not self._sliceable or (x0 | y0 | step) & 1:
            return self.window(x0, y0, x1, y1, step), 0j
        rows, columns = slice(y0 // 2, (y1 + 1) // 2, step // 2), slice(x0 // 2, (x1 + 1) // 2, step // 2)
        shift = -2 * complex(self._chroma_map[2], self._chroma_map[5])
        return (self._y[y0:y1:step, x0:x1:step], self._u[rows, columns], self._v[rows, columns]), shift

    def luma(self, size: tuple[int, int]) -> Bytes:
        """All of Y, lying as it is stored."""
        y = cv2.resize(self._y, size, interpolation=cv2.INTER_LINEAR)
        return cast(Bytes, y if self._to_8_bits == 1 else cv2.convertScaleAbs(y, alpha=self._to_8_bits))

    def window(self, x0: int, y0: int, x1: int, y1: int, step: int) -> Yuv:
        size = (-((x0 - x1) // step), -((y0 - y1) // step))
        if self._upright_y is not None:
            y = self._upright_y[y0:y1:step, x0:x1:step]
        else:
            y = cv2.warpAffine(self._y, _moved(self._luma_map, x0, y0, step), size, None, _WARP, cv2.BORDER_REPLICATE)
        chroma_map = _moved(self._chroma_map, x0, y0, step)
        u = cv2.warpAffine(self._u, chroma_map, size, None, _WARP, cv2.BORDER_REPLICATE)
        v = cv2.warpAffine(self._v, chroma_map, size, None, _WARP, cv2.BORDER_REPLICATE)
        if self._to_8_bits != 1:
            y, u, v = (cv2.convertScaleAbs(plane, alpha=self._to_8_bits) for plane in (y, u, v))
        return cast(Yuv, (y, u, v))


def samples(plane: VideoPlane, bits: int) -> NDArray[Any]:
    """A read-only view: the decoder may still need these samples for the pictures that follow."""
    rows = np.frombuffer(memoryview(plane).toreadonly(), np.uint8 if bits == 8 else np.uint16).reshape(plane.height, -1)
    return rows[:: 1 if plane.line_size > 0 else -1, : plane.width]


@lru_cache
def _bit_depth(pixel_format: str) -> int | None:
    planar = _PLANAR_YUV.fullmatch(pixel_format)
    return int(planar[1] or 8) if planar else None


@lru_cache(maxsize=16)
def _maps(geometry: Geometry, luma_shape: tuple[int, int], chroma_shape: tuple[int, int]) -> tuple[Affine, Affine]:
    luma = geometry.to_stored(luma_shape[1], luma_shape[0])
    down, across = (round(full / part) for full, part in zip(luma_shape, chroma_shape, strict=True))
    first_x = (across - 1) / 2 if geometry.chroma_centred else 0
    first_y = (down - 1) / 2
    chroma = np.array([[1 / across, 0, -first_x / across], [0, 1 / down, -first_y / down], [0, 0, 1]]) @ luma
    if geometry.field is not None:
        to_field = np.array([[1, 0, 0], [0, 0.5, -geometry.field / 2], [0, 0, 1]])
        luma, chroma = to_field @ luma, to_field @ chroma
    return tuple(luma[:2].ravel().tolist()), tuple(chroma[:2].ravel().tolist())


def _turned(plane: NDArray[Any], affine: Affine) -> NDArray[Any] | None:
    """The plane as an upright view, where that takes no more than turning and flipping it."""
    if affine == (1, 0, 0, 0, 1, 0):
        return plane
    a, b, _, d, e, _ = affine
    if abs(a + b) != 1 or abs(d + e) != 1:
        return None
    flipped = plane[:: int(d + e), :: int(a + b)]
    return flipped.T if b else flipped


def _moved(affine: Affine, x0: int, y0: int, step: int) -> NDArray[np.float64]:
    a, b, c, d, e, f = affine
    return np.array((a * step, b * step, a * x0 + b * y0 + c, d * step, e * step, d * x0 + e * y0 + f)).reshape(2, 3)
