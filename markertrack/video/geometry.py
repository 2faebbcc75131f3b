"""How the stored picture lies in the upright one."""

from dataclasses import dataclass

import av
import numpy as np
from av.video.stream import VideoStream

from markertrack.base.arrays import Floats

_BOTTOM_FIELD_FIRST = (3, 5)  # FFmpeg's AV_FIELD_BB and AV_FIELD_BT


@dataclass(frozen=True)
class Geometry:
    """The stored picture is transposed, then flipped, then stretched to `width` by `height`."""

    width: int
    height: int
    transposed: bool = False
    flip_x: bool = False
    flip_y: bool = False
    stretched: bool = False
    field: int | None = None  # in interlaced video, the first row of the field that was filmed first
    chroma_centred: bool = False  # colour samples lie between two columns, rather than on the left one

    @property
    def mirrored(self) -> bool:
        return self.transposed ^ self.flip_x ^ self.flip_y

    @property
    def rotation_deg(self) -> int:
        """The clockwise turn, which comes before any left-right mirroring."""
        if self.transposed:
            return 270 if self.flip_y else 90
        return 180 if self.flip_y else 0

    def to_stored(self, stored_width: int, stored_height: int) -> Floats:
        """The 3 x 3 matrix from upright pixel centres to stored ones."""
        across, down = (stored_height, stored_width) if self.transposed else (stored_width, stored_height)
        x_scale, x_shift = _axis(self.width, across, self.flip_x)
        y_scale, y_shift = _axis(self.height, down, self.flip_y)
        rows = [[x_scale, 0, x_shift], [0, y_scale, y_shift]]
        return np.array([*(rows[::-1] if self.transposed else rows), [0, 0, 1]], dtype=float)


def _axis(upright: int, stored: int, flipped: bool) -> tuple[float, float]:
    scale = stored / upright
    shift = (scale - 1) / 2
    return (-scale, stored - 1 - shift) if flipped else (scale, shift)


def read_geometry(picture: av.VideoFrame, stream: VideoStream) -> Geometry:
    matrix = picture.side_data.get("DISPLAYMATRIX")
    a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist() if matrix is not None else (1, 0, 0, 0, 1)
    transposed = abs(b) > abs(a)
    aspect = float(stream.sample_aspect_ratio or 1)
    stretched = abs(aspect - 1) > 0.005 and 0.25 <= aspect <= 4
    size = (picture.width, picture.height)
    if stretched:
        size = (round(picture.width * max(aspect, 1)), round(picture.height / min(aspect, 1)))
    width, height = size[::-1] if transposed else size
    codec = stream.codec_context
    return Geometry(
        width=width,
        height=height,
        transposed=transposed,
        flip_x=(c if transposed else a) < 0,
        flip_y=(b if transposed else d) < 0,
        stretched=stretched,
        field=int(codec.field_order in _BOTTOM_FIELD_FIRST) if picture.interlaced_frame else None,
        chroma_centred=codec.name in ("mjpeg", "mpeg1video", "theora"),
    )
