"""Setting up what a follower needs from a profile and a video."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.errors import InputError
from markertrack.tracking.appearance.colors import color_offset_px
from markertrack.tracking.appearance.profile import Profile, Region
from markertrack.tracking.appearance.spots import Box, SpotFinder
from markertrack.tracking.following.body import LegModel
from markertrack.tracking.following.bystanders import Decoys
from markertrack.tracking.following.motion import Motion, Surprise
from markertrack.video import Frame, VideoInfo

_SLOWEST_FPS = 12.0
_ASSUMED_FPS = 30.0


Pins = Mapping[int, complex | None]  # markers whose place in a frame is given; None for one known to be unseen


class Scene(NamedTuple):
    """What has been learned of the recording. Every follower shares it."""

    finders: list[SpotFinder]
    body: LegModel
    decoys: Decoys
    surprises: list[Surprise]


class FollowedLeg:
    """What one follower knows of the leg at the moment."""

    def __init__(self, scene: Scene) -> None:
        self.finders, self.body, self.decoys, surprises = scene
        looks = [finder.look for finder in self.finders]
        self.motions = list(map(Motion.of, self.body.markers, (look.half_length_px for look in looks), surprises))
        self.apart_px = 0.8 * min(look.radius_px for look in looks)
        self.kin = [next(n for n, other in enumerate(self.finders) if other.resembles(own)) for own in self.finders]
        self.hip = self.body.markers.index("hip")
        self.picked_up: set[int] = set()  # the markers that the last step found again, after they had been lost
        self.proven_s = 0.0  # how long it has been seen whole, since it was last picked up from nothing


def bounds_of(roi: Region | None, video: VideoInfo) -> Box:
    if roi is None:
        return 0, 0, video.width, video.height
    x, y, width, height = map(int, roi)
    box = max(x, 0), max(y, 0), min(x + width, video.width), min(y + height, video.height)
    if box[2] - box[0] < 16 or box[3] - box[1] < 16:
        raise InputError(
            f"The region {x},{y},{width},{height} holds next to nothing of {video.path}, which is "
            f"{video.width} x {video.height} pixels when upright. Give ⟦roi⟧ as left,top,width,height."
        )
    return box


def motion_clock(time_s: Floats, time_scale: float) -> Floats:
    """Real seconds. No one films gait at a few frames a second, so such a rate is taken for a wrong header."""
    real_s = time_s * time_scale
    interval_s = float(np.median(np.diff(real_s)))
    return real_s if interval_s <= 1 / _SLOWEST_FPS else real_s / (interval_s * _ASSUMED_FPS)


def scene_of(profile: Profile, video: VideoInfo, frame: Frame) -> Scene:
    offset_px = color_offset_px(frame, on_its_side=video.rotation_deg % 180 == 90)
    looks = list(profile.markers.values())
    bounds = bounds_of(profile.roi, video)
    return Scene(
        [SpotFinder(look, profile.color_space, bounds, offset_px) for look in looks],
        LegModel(
            list(profile.markers), [look.half_length_px for look in looks], profile.lengths_px, 0.4 * video.height
        ),
        Decoys(max(1.5, 0.25 * min(look.radius_px for look in looks))),
        [Surprise() for _ in looks],
    )
