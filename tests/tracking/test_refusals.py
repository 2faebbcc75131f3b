"""What is not a leg is refused, and so is a click that cannot be right."""

import numpy as np
import pytest

from benchmarks.hard_scenes import RED, Scene
from markertrack.errors import InputError
from markertrack.tracking import Click, DiscoveryFailed, track
from markertrack.video import VideoReader, probe, write_video

SHORT = {"seconds": 2.7}


@pytest.mark.parametrize(
    "scene",
    [
        Scene(RED, (), bare_legs=True, arm=True, decoys=15),
        Scene(RED, ("shoulder",), arm=True, arm_markers=True),
        Scene(RED, ("knee", "ankle", "heel", "toe")),
        Scene(RED, ("shoulder", "knee", "ankle"), arm=True, arm_markers=True),
        Scene(RED, ("shoulder", "hip", "knee")),
    ],
    ids=["only decoys", "only an arm", "no hip", "a wrist for a hip", "no ankle"],
)
def test_no_leg_is_invented(film, scene):
    with pytest.raises(DiscoveryFailed, match="marker='hip="):
        track(film(scene, **SHORT).video)


def test_the_command_exits_2_and_writes_only_its_picture(film, command, tmp_path):
    video = film(Scene(RED, ("shoulder", "hip", "knee")), **SHORT).video
    outcome = command("run", video.path, "-o", tmp_path / "out")
    assert (outcome.code, outcome.out) == (2, "")
    assert "No markers that move as a leg" in outcome.err
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["discovery.png"]


def test_a_heel_taken_for_the_ankle_is_doubted(film):
    tracked = track(film(Scene(RED, ("hip", "knee", "heel", "toe")), **SHORT).video)
    (doubt,) = tracked.warnings
    assert (doubt.code, "as low as a heel" in doubt.text) == ("discovery_unsure", True)
    assert tracked.picture.ndim == 3


def test_of_two_walkers_a_region_chooses_one(film, tmp_path):
    clip = film(Scene())
    with VideoReader(clip.video) as reader:
        pictures = [np.hstack([frame.rgb(), frame.rgb()[:, ::-1]]) for frame in reader.frames(0, 85)]
    write_video(tmp_path / "two.mp4", pictures, 30, preset="superfast")
    video = probe(tmp_path / "two.mp4")
    with pytest.raises(DiscoveryFailed, match="More than one") as refusal:
        track(video)
    guess, picture = refusal.value.guess, refusal.value.picture
    assert (picture.shape, picture.dtype) == ((560, 1280, 3), np.uint8)
    knee = next(click for click in guess if click.marker == "knee")
    assert min(knee.x_px, 1279 - knee.x_px) == pytest.approx(clip.truth.xy_px[knee.frame, 2, 0], abs=2)
    assert f"knee={knee.x_px:.0f},{knee.y_px:.0f}@{knee.frame}" in str(refusal.value)
    knee_x = track(video, roi=(640, 0, 640, 560)).tracks.xy_of("knee")[:, 0]
    assert knee_x == pytest.approx(1279 - clip.truth.xy_px[:85, 2, 0], abs=1.5)


@pytest.mark.parametrize(
    ("click", "cause"),
    [
        (Click("toe", 640, 10), "outside the picture"),
        (Click("toe", float("nan"), 10), "outside the picture"),
        (Click("toe", 10, 10, 150), "outside the video"),
        (Click("elbow", 10, 10), "names no marker"),
        (Click("toe", 20, 550), "not on a marker"),
    ],
)
def test_a_bad_click_is_named(film, click, cause):
    clip = film(Scene())
    with pytest.raises(InputError, match=cause):
        track(clip.video, clicks=[*clip.truth.clicks()[:5], click])


def test_clicks_must_make_a_leg_inside_the_region(film):
    clip = film(Scene())
    _, hip, knee, ankle, *_ = clip.truth.clicks()
    with pytest.raises(InputError, match="there is no ankle"):
        track(clip.video, clicks=[hip, knee])
    with pytest.raises(InputError, match="Click each marker once"):
        track(clip.video, clicks=[hip, knee, knee._replace(marker="ankle")])
    with pytest.raises(InputError, match="outside the region"):
        track(clip.video, clicks=[hip, knee, ankle], roi=(0, 0, 100, 100))
    with pytest.raises(InputError, match="next to nothing"):
        track(clip.video, roi=(700, 0, 100, 100))
