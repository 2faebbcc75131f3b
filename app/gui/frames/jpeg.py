"""Pictures packed small."""

from typing import cast

import cv2
import numpy as np

from markertrack.base.arrays import Bytes


def packed(rgb: Bytes, quality: int) -> bytes:
    bgr = cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR)
    return cv2.imencode(".jpg", bgr, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()


def unpacked(data: bytes | None) -> Bytes | None:
    if not data:
        return None
    return cast(Bytes | None, cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR_RGB))
