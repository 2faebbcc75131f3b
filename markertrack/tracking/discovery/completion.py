"""Looking again for the markers that a proven leg lacks, now that their colour and size are known."""

from collections.abc import Sequence

import numpy as np

from markertrack.base.tracks import MARKERS, REQUIRED_MARKERS
from markertrack.tracking.appearance.clicks import Click
from markertrack.tracking.appearance.profile import Profile
from markertrack.tracking.discovery.places import Cloud, Place, foot_places, name_foot, shoulder_of
from markertrack.tracking.following.scene import Scene
from markertrack.tracking.repair.filling import Points
from markertrack.video import Frame

_FOOT = ("ankle", "heel", "toe")
_LEAST_FRAMES, _LEAST_SHARE = 5, 0.45
_MOST_GUESSES = 10


def completed(clicks: list[Click], scene: Scene, at: Points, frames: Sequence[Frame], given: Profile) -> list[Click]:
    """The clicks with further ones, on discs like the knee's that keep their places. None if there are no more."""
    markers, clicked = scene.body.markers, {click.marker for click in clicks}
    wanted = set(given.markers or MARKERS) - clicked
    outline = scene.finders[markers.index("knee")].outline
    leg = at[:, [markers.index(name) for name in REQUIRED_MARKERS]]
    frames = [frame for frame in frames if not np.isnan(leg[frame.index]).any()]
    if not (wanted and outline.is_round and len(frames) >= _LEAST_FRAMES):
        return []
    hip, knee, ankle = leg[[frame.index for frame in frames]].T

    def discs_near(centres: Points) -> Cloud:
        found = [
            (row, place, 1 / (1 + cost))
            for row, (frame, centre) in enumerate(zip(frames, centres.tolist(), strict=True))
            for place, cost in outline.near(frame, centre, 0.25 * scene.body.leg_px, _MOST_GUESSES)
            if place not in scene.decoys
        ]
        rows, places, clarity = np.array(found, complex).reshape(-1, 3).T
        ones = np.ones(len(rows))
        return Cloud(rows.real.astype(int), places, outline.radius_px * ones, 0 * places, clarity.real, ones)

    def may_be(_: complex, name: str) -> bool:
        return name in wanted or name in clicked

    more: dict[str, Place] = {}
    if "shoulder" in wanted:
        cloud = discs_near(hip - 1.3j * np.abs(hip - knee))
        if shoulder := shoulder_of(cloud, cloud.clarity > 0, hip, knee, 1.0, may_be):
            more["shoulder"] = shoulder
    if wanted.intersection(_FOOT):
        cloud = discs_near(ankle)
        facing = 1 if np.angle((ankle - knee) / (knee - hip)).mean() > 0 else -1
        places = [p for p in foot_places(cloud, cloud.clarity > 0, knee, ankle, facing) if p.share > _LEAST_SHARE]
        end = Place(ankle, np.full(len(ankle), outline.radius_px), 0j, 1.0)
        foot = name_foot(end, places, may_be)
        if foot.get("ankle") is end:
            more |= {name: place for name, place in foot.items() if name in wanted}
        elif len(foot) > len(clicked.intersection(_FOOT)):  # the heel or the toe had been taken for the ankle
            more |= foot
    if not more:
        return []
    kept = [click for click in clicks if click.marker not in more]
    late = np.abs([frame.index - clicks[0].frame for frame in frames])
    row = int(np.argmin(np.sum([np.isnan(place.at) for place in more.values()], axis=0) + late / (1 + late.max())))
    for name, place in more.items():
        own = int(np.argmin(np.where(np.isnan(place.at), np.inf, np.abs(np.arange(len(frames)) - row))))
        kept.append(Click(name, float(place.at[own].real), float(place.at[own].imag), frames[own].index))
    return sorted(kept, key=lambda click: MARKERS.index(click.marker))
