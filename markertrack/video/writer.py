"""Writing H.264 in MP4."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain, count
from pathlib import Path

import av
import numpy as np

from markertrack.base.arrays import Bytes, Floats
from markertrack.base.files import staged_file
from markertrack.errors import InputError
from markertrack.video.clock import usual_rate
from markertrack.video.color import convert

_TICKS_PER_S = 120_000  # a whole number of ticks for a frame at 24, 25, 29.97, 30, 50, 59.94, 60 and 240 a second
_BT709 = 1


def write_video(
    path: str | os.PathLike[str],
    rgb_frames: Iterable[Bytes],
    fps: float | None = None,
    *,
    times_s: Floats | Sequence[float] | None = None,
    crf: int = 20,
    preset: str = "veryfast",
    keyframe_interval_s: float = 1.0,
    options: Mapping[str, str] | None = None,
) -> None:
    """Write the frames at a steady `fps` or at `times_s`, whole or not at all. `options` go to the x264 encoder.

    An odd width or height grows by one pixel at the right or the bottom, as H.264 needs.
    """
    times: Iterable[float]
    if times_s is not None:
        times, rate = times_s, usual_rate(np.asarray(times_s, dtype=float))
    elif fps:
        times, rate = (number / fps for number in count()), fps
    else:
        raise ValueError("Give fps or times_s")
    pictures = _pictures(rgb_frames, times)
    first = next(pictures, None)
    if first is None:
        raise ValueError("A video needs at least one frame")
    settings = {"crf": str(crf), "preset": preset, "g": str(max(1, round(rate * keyframe_interval_s)))}
    with staged_file(Path(path)) as staged:
        try:
            with av.open(f"file:{staged.absolute()}", "w", "mp4", options={"movflags": "+faststart"}) as container:
                stream = container.add_stream(
                    "libx264", Fraction(rate).limit_denominator(1001), {**settings, **(options or {})}
                )
                codec = stream.codec_context
                codec.width, codec.height, codec.pix_fmt = first.width, first.height, "yuv420p"
                codec.time_base = stream.time_base = Fraction(1, _TICKS_PER_S)
                codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
                codec.thread_type = "AUTO"
                for picture in chain([first], pictures, [None]):
                    container.mux(stream.encode(picture))
        except av.FFmpegError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Check that the disk has free space.") from error


def _pictures(rgb_frames: Iterable[Bytes], times_s: Iterable[float]) -> Iterator[av.VideoFrame]:
    last_tick = -1
    for rgb, time_s in zip(rgb_frames, times_s, strict=False):
        if rgb.shape[0] % 2 or rgb.shape[1] % 2:
            rgb = np.pad(rgb, ((0, rgb.shape[0] % 2), (0, rgb.shape[1] % 2), (0, 0)), mode="edge")
        source = av.VideoFrame.from_numpy_buffer(np.ascontiguousarray(rgb), format="rgb24")
        picture = convert(source, "yuv420p", dst_colorspace="ITU709", dst_color_range="MPEG")
        picture.pts = last_tick = max(round(time_s * _TICKS_PER_S), last_tick + 1)
        picture.time_base = Fraction(1, _TICKS_PER_S)
        yield picture
