"""One decoded picture, converted only as far as it is asked for."""

from typing import cast

import av
import cv2
import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.video.color import coding_of, convert
from markertrack.video.geometry import Geometry
from markertrack.video.planes import Planes, Yuv


class Frame:
    """Every position and size is in the upright picture."""

    __slots__ = ("_geometry", "_picture", "_planes", "height", "index", "time_s", "width")

    def __init__(self, index: int, time_s: float, picture: av.VideoFrame, geometry: Geometry) -> None:
        self.index = index
        self.time_s = time_s
        self.width = geometry.width
        self.height = geometry.height
        self._picture = picture
        self._geometry = geometry
        self._planes: Planes | None = None

    def moved_to(self, index: int, time_s: float) -> "Frame":
        """The same picture at another place, in a recording of several files."""
        return Frame(index, time_s, self._picture, self._geometry)

    @property
    def nbytes(self) -> int:
        """The memory that keeping this frame takes."""
        return sum(plane.buffer_size for plane in self._picture.planes)

    def rgb(self) -> Bytes:
        """The whole picture, (height, width, 3), for showing. Measure in `rgb_window`, whose colour is smoother."""
        return self.scaled(self.width)

    def scaled(self, width: int) -> Bytes:
        """The whole picture at another width, in proportion."""
        geometry = self._geometry
        size = (width, max(1, round(width * self.height / self.width)))
        if geometry.field is not None:
            whole = self.rgb_window(0, 0, self.width, self.height)
            return cast(Bytes, cv2.resize(whole, size, interpolation=cv2.INTER_AREA))
        across, down = size[::-1] if geometry.transposed else size
        standard = coding_of(self._picture).standard
        converted = convert(self._picture, "rgb24", width=across, height=down, src_colorspace=standard)
        image = converted.to_ndarray()
        return self._upright(image.copy() if converted is self._picture else image)

    def grey(self, width: int, height: int) -> Bytes:
        """The whole picture's luma at another size. Quick, since a much smaller one passes over most pixels."""
        size = (height, width) if self._geometry.transposed else (width, height)
        return self._upright((self._planes or self._open_planes()).luma(size))

    def _upright(self, image: cv2.typing.MatLike) -> Bytes:
        geometry = self._geometry
        if geometry.transposed:
            image = cv2.transpose(image)
        if geometry.flip_x or geometry.flip_y:
            image = cv2.flip(image, -1 if geometry.flip_x and geometry.flip_y else int(geometry.flip_x))
        return cast(Bytes, np.ascontiguousarray(image))

    def rgb_window(self, x0: int, y0: int, x1: int, y1: int, step: int = 1) -> Bytes:
        """The pixels `[y0:y1:step, x0:x1:step]`. The window may run over the right and bottom edges, as a slice may."""
        planes = self.yuv_window(x0, y0, x1, y1, step)
        if not planes[0].size:
            return np.zeros((*planes[0].shape, 3), np.uint8)
        return cast(Bytes, cv2.transform(cv2.merge(planes), self.yuv_to_rgb))

    def yuv_window(self, x0: int, y0: int, x1: int, y1: int, step: int = 1) -> Yuv:
        """The same pixels as 8-bit Y, U and V of one size, in the file's own coding. Y may be a read-only view."""
        if x0 < 0 or y0 < 0:
            raise ValueError(f"A window cannot start outside the picture, at {x0}, {y0}")
        x1, y1 = min(x1, self.width), min(y1, self.height)
        if x1 <= x0 or y1 <= y0:
            nothing = np.zeros((len(range(y0, y1, step)), len(range(x0, x1, step))), np.uint8)
            return nothing, nothing, nothing
        return (self._planes or self._open_planes()).window(x0, y0, x1, y1, step)

    def yuv_samples(self, x0: int, y0: int, x1: int, y1: int, step: int) -> tuple[Yuv, complex]:
        """A window that lies inside the picture, and how far (x + iy) its U and V lie from its Y.

        With an even corner and step this is quicker than `yuv_window`, since colour is taken as it is stored.
        """
        return (self._planes or self._open_planes()).stored(x0, y0, x1, y1, step)

    @property
    def yuv_to_rgb(self) -> Floats:
        """The 3 x 4 matrix from (Y, U, V, 1) to RGB, as `cv2.transform` takes it."""
        return (self._planes or self._open_planes()).to_rgb

    def _open_planes(self) -> Planes:
        self._planes = Planes(self._picture, self._geometry)
        return self._planes
