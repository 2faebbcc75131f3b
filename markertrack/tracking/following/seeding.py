"""Turning clicks into a start for tracking."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from markertrack.base.tracks import MARKERS
from markertrack.errors import InputError
from markertrack.tracking.appearance.clicks import Click, describe, sample_click
from markertrack.tracking.appearance.profile import Profile
from markertrack.tracking.following.scene import Pins, Scene, scene_of
from markertrack.video import VideoReader


class BadClick(InputError):
    """A click that is not on a marker of its own."""


class Seed(NamedTuple):
    profile: Profile
    scene: Scene
    pins: dict[int, Pins]  # the clicked markers' centres, by frame


def seed_from(clicks: Sequence[Click], reader: VideoReader, given: Profile) -> Seed:
    """A marker that `given` describes keeps its look. The others' looks are learned from their first clicks."""
    path = reader.info.path
    looks = dict(given.markers)
    centres: dict[int, dict[str, complex]] = {}
    for number in dict.fromkeys(click.frame for click in clicks):  # as given, so that a further click changes no look
        here = {click.marker: click for click in clicks if click.frame == number}
        places = {name: complex(click.x_px, click.y_px) for name, click in here.items()}
        for first, second in combinations(places, 2):
            if abs(places[first] - places[second]) < 4:
                raise BadClick(f"{describe(here[first])} of {path} is on the {second} too. Click each marker once.")
        for name, at in places.items():
            others = [other for other in places.values() if other != at]
            sample = sample_click(reader, here[name], others, given.color_space)
            if sample is None:
                raise BadClick(
                    f"{describe(here[name])} of {path} is not on a marker: nothing small there stands out in colour "
                    "or brightness. Click the middle of the marker, on a frame where all of it shows."
                )
            looks.setdefault(name, sample.look)
            centres.setdefault(number, {})[name] = sample.at
    markers = [name for name in MARKERS if name in looks]
    # The profile's lengths may be another walker's, and serve only for markers that are not clicked.
    clicked = {click.marker for click in clicks}
    lengths_px = {bone: length for bone, length in given.lengths_px.items() if not clicked >= set(bone.split("-"))}
    profile = replace(given, markers={name: looks[name] for name in markers}, lengths_px=lengths_px)
    scene = scene_of(profile, reader.info, reader.frame(number))
    for in_frame in centres.values():
        scene.body.learn([in_frame.get(name) for name in markers], 0.02)
    pins = {number: {markers.index(name): at for name, at in found.items()} for number, found in centres.items()}
    return Seed(profile, scene, dict(pins))
