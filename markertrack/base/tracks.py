"""Marker positions over time: what tracking makes and gait analysis reads."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from markertrack.base.arrays import Bytes, Floats

MARKERS = ("shoulder", "hip", "knee", "ankle", "heel", "toe")
REQUIRED_MARKERS = ("hip", "knee", "ankle")
BONES = (("shoulder", "hip"), ("hip", "knee"), ("knee", "ankle"), ("ankle", "heel"), ("heel", "toe"), ("ankle", "toe"))

Side = Literal["left", "right"]
OPPOSITE: dict[Side, Side] = {"left": "right", "right": "left"}


class Status(IntEnum):
    """How a point is known. Trial files store these numbers."""

    MISSING = 0
    SEEN = 1
    FILLED = 2
    MANUAL = 3
    REPAIRED = 4  # a pose tool gave this point to the other leg, and it was taken back


@dataclass(frozen=True, eq=False)
class Tracks:
    """Unsmoothed marker centres in the upright picture, y down. Row N is frame N of the video."""

    time_s: Floats  # (frames,), strictly increasing
    markers: tuple[str, ...]  # a subset of MARKERS, in that order
    xy_px: Floats  # (frames, markers, 2), NaN where missing
    status: Bytes  # (frames, markers) of Status

    @classmethod
    def without_markers(cls, time_s: Floats) -> "Tracks":
        return cls(time_s, (), np.empty((len(time_s), 0, 2)), np.empty((len(time_s), 0), np.uint8))

    def xy_of(self, marker: str) -> Floats:
        return self.xy_px[:, self.markers.index(marker)]

    def status_of(self, marker: str) -> Bytes:
        return self.status[:, self.markers.index(marker)]
