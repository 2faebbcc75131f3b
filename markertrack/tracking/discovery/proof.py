"""Putting a supposed leg to the test, by tracking it for a while."""

from collections.abc import Callable

import numpy as np

from markertrack.base.arrays import Floats
from markertrack.base.tracks import REQUIRED_MARKERS
from markertrack.tracking.discovery.naming import facing_if_walking
from markertrack.tracking.following.seeding import Seed
from markertrack.tracking.following.sweep import Sightings, sweep
from markertrack.video import VideoReader

_TRIAL_S = 1.8
_LEAST_S = 0.6
_LEAST_SEEN = {"shoulder": 0.7, "hip": 0.35, "knee": 0.85, "ankle": 0.8}  # of the frames that show the leg
_LEAST_SEEN_OTHERS = 0.5
_LOOSEST = 0.07  # the scatter of the thigh's and the shank's lengths


def markers_that_walk(
    reader: VideoReader, seed: Seed, frame: int, time_s: Floats, on_frame: Callable[[], None]
) -> set[str]:
    """The markers that can be followed on from `frame`, or none unless they make a leg that walks."""
    markers = list(seed.profile.markers)
    sightings = Sightings(len(time_s), len(markers))
    stop = int(np.searchsorted(time_s, time_s[frame] + _TRIAL_S))
    sweep(reader.frames(frame, stop), time_s, seed.scene, sightings, seed.pins, on_frame)
    if (first := int(np.searchsorted(time_s, time_s[stop - 1] - _TRIAL_S))) < frame - 2:  # the video ends too soon
        sweep(reader.frames(first, frame + 3), time_s, seed.scene, sightings, seed.pins, on_frame)
    leg = sightings.at[:, [markers.index(name) for name in REQUIRED_MARKERS]]
    leg_seen = (~np.isnan(leg)).sum(axis=1)
    whole = leg_seen == 3
    if whole.sum() < max(8, _LEAST_S / np.median(np.diff(time_s))):
        return set()
    lengths = np.abs(np.diff(leg[whole], axis=1))
    if (lengths.std(axis=0) > _LOOSEST * lengths.mean(axis=0)).any():
        return set()
    if not facing_if_walking(leg[whole], time_s[whole]):
        return set()
    seen = ~np.isnan(sightings.at)
    shares = [seen[leg_seen >= 2 if name in REQUIRED_MARKERS else whole, n].mean() for n, name in enumerate(markers)]
    proven = {
        name for name, share in zip(markers, shares, strict=True) if share >= _LEAST_SEEN.get(name, _LEAST_SEEN_OTHERS)
    }
    return proven if proven >= set(REQUIRED_MARKERS) else set()
