"""The colour coding of a decoded picture."""

import threading
from functools import lru_cache
from typing import Any, NamedTuple

import av
import numpy as np
from av.video.reformatter import ColorRange, VideoReformatter

from markertrack.base.arrays import Floats

# The shares of red and blue in luma, by PyAV's name for the standard.
_LUMA_SHARES = {"ITU601": (0.299, 0.114), "ITU709": (0.2126, 0.0722), "BT2020": (0.2627, 0.0593)}
_STANDARD_OF_TAG = {1: "ITU709", 4: "ITU601", 5: "ITU601", 6: "ITU601", 7: "ITU709", 9: "BT2020", 10: "BT2020"}

_converters = threading.local()


class Coding(NamedTuple):
    standard: str
    full_range: bool


def coding_of(picture: av.VideoFrame) -> Coding:
    """Where the file does not say, do as players do: BT.709 for HD and BT.601 below it."""
    untagged = "ITU709" if min(picture.width, picture.height) > 576 else "ITU601"
    return Coding(_STANDARD_OF_TAG.get(picture.colorspace, untagged), picture.color_range == ColorRange.JPEG)


@lru_cache
def yuv_to_rgb(coding: Coding) -> Floats:
    """The 3 x 4 matrix from 8-bit (Y, U, V, 1) to 8-bit RGB."""
    red, blue = _LUMA_SHARES[coding.standard]
    green = 1 - red - blue
    from_u, from_v = 2 * (1 - blue), 2 * (1 - red)
    matrix = np.array([[1, 0, from_v], [1, -from_u * blue / green, -from_v * red / green], [1, from_u, 0]])
    if not coding.full_range:
        matrix *= [255 / 219, 255 / 224, 255 / 224]
    black = [0 if coding.full_range else 16, 128, 128]
    return np.column_stack([matrix, -matrix @ black])


def convert(picture: av.VideoFrame, pixel_format: str, **options: Any) -> av.VideoFrame:
    """A whole picture through FFmpeg's scaler. Setting one up takes milliseconds, so each thread keeps a few."""
    kept = vars(_converters)
    key = f"{pixel_format} {options.get('width')}"
    if key not in kept:
        if len(kept) >= 4:
            kept.clear()
        kept[key] = VideoReformatter()
    converter: VideoReformatter = kept[key]
    return converter.reformat(picture, format=pixel_format, threads=1, **options)
